"""Keeps back what a sensor says while a laptop's lid covers it."""

from collections.abc import Callable
from pathlib import Path

from lumad.automation.ambient import CAMERA, AmbientSettings
from lumad.desk.room.ambient_sensor import POLL_S, AmbientSensor
from lumad.desk.room.sensor import COVERED, Presence, Report, Sensor
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm
from lumadrivers.problems import Why
from lumadrivers.sensors import lid

_FRESH_S = POLL_S + 0.5  # after the lid opens, in which a sensor tells of any change


def is_in_lid(settings: AmbientSettings) -> bool:
    if settings.in_lid is not None:
        return settings.in_lid
    if settings.is_camera:
        return lid.covers_camera("" if settings.sensor == CAMERA else settings.sensor)
    return lid.covers_sensors() if settings.sensor == "auto" else lid.covers_file(Path(settings.sensor))


class UnderLid:
    """Reports COVERED, or else what a second sensor says that is not built in, such as a monitor's."""

    def __init__(
        self, runtime: Runtime, settings: AmbientSettings, report: Report, make: Callable[[Report], Sensor]
    ) -> None:
        self._runtime, self._settings, self._report = runtime, settings, report
        self._covered: bool | None = None  # None until it is known
        self._last: tuple[float | None, Why] | None = None
        self._has_read = False
        self._spare: AmbientSensor | None = None
        self._repeat = Alarm(runtime, self._tell)
        self._sensor = make(self._on_light)

    def follow(self, presence: Presence) -> None:
        before = self._covered
        if presence.lid_closed is not None:
            # No sensor is polled while the displays sleep, so its last reading is still from under the lid.
            self._covered = (
                is_in_lid(self._settings) if presence.lid_closed else bool(before and not presence.awake)
            )
        if self._covered:
            self._repeat.cancel()
            if not before:
                self._tell()
            if not self._spare and self._settings.sensor == "auto" and (path := lid.uncovered_sensor()):
                self._spare = AmbientSensor(self._runtime, str(path), self._on_spare, lambda: None)
        elif before:
            self._close_spare()
            self._repeat.set(_FRESH_S)
        elif before is None:
            self._tell()
        self._sensor.follow(presence._replace(at_desk=presence.at_desk and not self._covered))
        if self._spare:
            self._spare.follow(presence)

    def close(self) -> None:
        self._repeat.cancel()
        self._close_spare()
        self._sensor.close()

    def _on_light(self, lux: float | None, why: Why) -> None:
        self._last, self._has_read = (lux, why), self._has_read or lux is not None
        if not (self._covered and self._spare):
            self._tell()

    def _tell(self) -> None:
        """A sensor that has never answered is missing, which the lid does not explain."""
        self._repeat.cancel()
        if self._covered and (self._has_read or not self._last):
            self._report(None, COVERED)
        elif self._last and self._covered is not None:
            self._report(*self._last)

    def _on_spare(self, lux: float | None, why: Why) -> None:
        self._report(lux, COVERED if lux is None else why)

    def _close_spare(self) -> None:
        if self._spare:
            self._spare.close()
            self._spare = None
