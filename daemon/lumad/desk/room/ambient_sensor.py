"""The room's light: from iio-sensor-proxy, which tells of changes, or else by polling a file."""

import math
from collections.abc import Callable
from pathlib import Path

from lumad.automation.ambient import MOST_LUX, apart
from lumad.desk.room.sensor import JUMP, Presence, Report
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm
from lumadrivers.bus.system import PropertyWatcher
from lumadrivers.errors import DriverError
from lumadrivers.sensors.ambient import LUX_PER_PERCENT, PROXY, LightSensors

POLL_S, _RETRY_S = 2.0, 60.0
_CLOSE_POLL_S, _CLOSE_POLLS = 0.5, 8  # after a jump, so that a stray reading does not stand for long
_MOST_FAILURES = 3
_FIRST_READING_S = 1.5  # the proxy says 0 until it has one
_REFUSED = "iio-sensor-proxy refuses the sensor, which polkit allows only to the active session"


class AmbientSensor:
    """Reports lux, or None with the cause. Calls `on_due` when a first reading is about to come."""

    def __init__(self, runtime: Runtime, sensor: str, report: Report, on_due: Callable[[], None]) -> None:
        self._runtime = runtime
        self._report = report
        self._on_due = on_due
        self._poll = Alarm(runtime, self._read)
        self._really_dark = Alarm(runtime, lambda: self._take(0))
        self._proxy = PropertyWatcher(PROXY, self._on_proxy, "ClaimLight") if sensor == "auto" else None
        self._sensors = LightSensors(None if self._proxy else Path(sensor))
        self._polls = self._proxy is None  # else not until the proxy has failed to give any light
        self._awake = self._reading = self._has_reading = self._proxy_answers = False
        self._failures = self._close_polls = 0
        self._polled_lux: float | None = None

    def follow(self, presence: Presence) -> None:
        """A file is polled only while the machine is awake, so the first reading waits for this call."""
        if presence.awake != self._awake:
            self._awake = presence.awake
            self._read()

    def close(self) -> None:
        self._polls = False
        self._poll.cancel()
        self._really_dark.cancel()
        if self._proxy:
            self._proxy.close()

    def _on_proxy(self, properties: dict[str, object] | None) -> None:
        properties = properties or {}
        level = properties.get("LightLevel")
        if properties.get("HasAmbientLight") is not True or not isinstance(level, float):
            self._polls, self._proxy_answers, self._has_reading = True, False, False
            self._really_dark.cancel()
            if self._refusal and not self._awake:
                self._report(None, self._refusal)
            self._read()
        elif level or (self._proxy_answers and not self._polls):
            self._polls, self._proxy_answers = False, True
            self._take(level * (LUX_PER_PERCENT if properties.get("LightLevelUnit") == "vendor" else 1))
        elif not self._proxy_answers:  # it may have taken a dead sensor, so the kernel's are read meanwhile
            self._polls, self._proxy_answers, self._has_reading = True, True, False
            self._really_dark.set(_FIRST_READING_S)
            self._on_due()
            self._read()

    @property
    def _refusal(self) -> str:
        return _REFUSED if self._proxy and self._proxy.refused else ""

    def _read(self) -> None:
        self._poll.cancel()
        if self._polls and self._awake and not self._reading:
            self._reading = True
            self._runtime.submit("ambient light", self._sensors.read_lux, self._on_read)

    def _on_read(self, result: float | DriverError) -> None:
        self._reading = False
        if not self._polls:
            return
        self._failures = self._failures + 1 if isinstance(result, DriverError) else 0
        self._poll.set(POLL_S if self._failures < _MOST_FAILURES else _RETRY_S)
        if not isinstance(result, DriverError):
            jumps = self._polled_lux is not None and apart(result, self._polled_lux) > JUMP
            self._polled_lux, self._close_polls = result, _CLOSE_POLLS if jumps else self._close_polls - 1
            if self._close_polls > 0:
                self._poll.set(_CLOSE_POLL_S)
            if result or not self._really_dark.pending:
                self._take(result)
        elif not self._proxy_answers and (self._failures >= _MOST_FAILURES or not self._has_reading):
            self._report(None, self._refusal or result.problem)

    def _take(self, lux: float) -> None:
        self._really_dark.cancel()
        if math.isfinite(lux):
            self._has_reading = True
            self._report(min(max(lux, 0.0), MOST_LUX), "")
