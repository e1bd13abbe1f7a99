"""The room's light from a webcam: when to look, and which readings to believe."""

import math
from collections.abc import Callable

from lumad.automation.ambient import CAMERA, MOST_LUX, apart
from lumad.desk.room.sensor import JUMP, Presence, Report
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm
from lumadrivers.errors import Busy, DriverError
from lumadrivers.sensors.camera.shot import Shot

_INTERVAL_S, _SECOND_LOOK_S = 120.0, 20.0
_MOST_FAILURES = 3


class CameraSensor:
    """The last reading holds while the user is away, and while another program has the camera."""

    def __init__(self, runtime: Runtime, sensor: str, report: Report, on_due: Callable[[], None]) -> None:
        self._runtime, self._report, self._on_due = runtime, report, on_due
        self._named = "" if sensor == CAMERA else sensor
        self._alarm = Alarm(runtime, self._look)
        self._presence: Presence | None = None
        self._shot: Shot | None = None
        self._given_up = False
        self._due_s = -math.inf  # by the wall clock, which also runs through a suspend
        self._lux: float | None = None
        self._doubted: float | None = None
        self._failures = 0

    def follow(self, presence: Presence) -> None:
        if presence != self._presence:
            self._presence = presence
            if self._shot and not presence.at_desk:
                self._given_up = True
                self._shot.give_up()
            self._plan()

    def close(self) -> None:
        self.follow(Presence(awake=False, at_desk=False))
        if self._shot:
            self._shot.wait()

    def _plan(self) -> None:
        self._alarm.cancel()
        if self._presence and self._presence.at_desk and not self._shot:
            self._alarm.set(min(self._due_s - self._runtime.now().wall_s, _INTERVAL_S))

    def _look(self) -> None:
        self._shot, self._given_up = Shot(self._named), False
        self._on_due()
        self._runtime.submit("camera", self._shot.read_lux, self._on_read)

    def _on_read(self, result: float | DriverError) -> None:
        self._shot, doubted, self._doubted = None, self._doubted, None
        if not self._given_up:
            if isinstance(result, DriverError):
                self._fail(result)
            else:
                self._take(min(result, MOST_LUX), doubted)
            wait_s = _INTERVAL_S if self._doubted is None else _SECOND_LOOK_S
            self._due_s = self._runtime.now().wall_s + wait_s
        self._plan()

    def _take(self, lux: float, doubted: float | None) -> None:
        stale = self._runtime.now().wall_s > self._due_s + _INTERVAL_S  # the user has been away
        if self._lux is None or stale or (doubted is None and apart(lux, self._lux) <= JUMP):
            self._lux = lux
        elif doubted is None:
            self._doubted = lux
        else:
            self._lux = sorted((self._lux, doubted, lux))[1]
        self._failures = 0
        self._report(self._lux, "")

    def _fail(self, error: DriverError) -> None:
        """A reading that has long been stale would put the user's lessons in the wrong room."""
        if isinstance(error, Busy) and self._lux is not None:
            return
        self._failures += 1
        if self._failures >= _MOST_FAILURES:
            self._lux = None
        self._report(self._lux, error.problem)
