"""GNOME's automatic brightness: whether it is at work, and what its target says of the room."""

import contextlib

from jeepney import DBusAddress

from lumadrivers.desktop.gnome import settings
from lumadrivers.errors import DriverError
from lumadrivers.session_bus import SessionBus

SENSOR_NAME = "net.hadess.SensorProxy"
TURN_OFF = f"gsettings set {settings.POWER_SCHEMA} ambient-enabled false"

_SENSOR = DBusAddress("/net/hadess/SensorProxy", SENSOR_NAME, SENSOR_NAME)
_RESTING_TARGET = 2 / 3  # which gsd-power gives to the light in which it is normalised
_ARRIVED = 0.02
_DARK = 0.15  # is added to the target, which falls to nothing with the room's light


def is_at_work(system: SessionBus) -> bool:
    """The setting is on by default, and acts only where there is a sensor."""
    with contextlib.suppress(DriverError):
        if system.properties(_SENSOR).get("HasAmbientLight") is True:
            return settings.get(settings.POWER_SCHEMA, "ambient-enabled") == "true"
    return False


class RoomLevel:
    """From GNOME 49, gsd-power normalises anew after each key and each dimming.

    Its target then drifts to two thirds in a room that has not changed. That drift is taken out here.
    """

    def __init__(self) -> None:
        self.level: float | None = None
        self._target = _RESTING_TARGET
        self._drifting = False

    def normalised(self) -> None:
        self._drifting = self.level is not None

    def see(self, target: float) -> None:
        """A negative target means that automatic brightness is off."""
        before, self._target = self._target, target
        if target < 0 or self.level is None:
            self.level, self._drifting = None if target < 0 else 1.0, False
            return
        low, high = sorted((before, _RESTING_TARGET))
        if not (self._drifting and low - _ARRIVED <= target <= high + _ARRIVED):
            self.level *= (target + _DARK) / (before + _DARK)
            self._drifting = False
        self._drifting &= abs(target - _RESTING_TARGET) > _ARRIVED
