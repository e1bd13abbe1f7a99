"""The sensors of the room's light. Each is one file, and one line in `_open`."""

from collections.abc import Callable

from lumad.automation.ambient import AmbientSettings
from lumad.desk.room.ambient_sensor import AmbientSensor
from lumad.desk.room.lid import UnderLid
from lumad.desk.room.sensor import Report, Sensor
from lumad.timers import Runtime


def open_sensor(
    runtime: Runtime, settings: AmbientSettings, report: Report, on_due: Callable[[], None]
) -> Sensor:
    """`on_due` is called when a first reading is about to come."""
    return UnderLid(runtime, settings, report, lambda tell: _open(runtime, settings, tell, on_due))


def _open(runtime: Runtime, settings: AmbientSettings, report: Report, on_due: Callable[[], None]) -> Sensor:
    if settings.sensor == "auto":
        return AmbientSensor(runtime, settings.sensor, report, on_due)
    if settings.is_camera:
        from lumad.desk.room.camera import CameraSensor

        return CameraSensor(runtime, settings.sensor, report, on_due)
    from lumad.desk.room.meter import Meter

    return Meter(runtime, settings.sensor, settings.baud, report)
