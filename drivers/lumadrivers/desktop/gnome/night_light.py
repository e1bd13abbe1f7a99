"""GNOME's Night Light, as gsd-color tells it. Mutter tints each table by it."""

import contextlib

from jeepney import DBusAddress

from lumadrivers.errors import DriverError
from lumadrivers.session_bus import SessionBus

NAME = "org.gnome.SettingsDaemon.Color"
COLOUR = DBusAddress("/org/gnome/SettingsDaemon/Color", NAME, NAME)
_DAY_KELVIN = 6500


class NightLight:
    """Only the temperature counts: a preview in Settings changes it while Night Light is not active."""

    def __init__(self, bus: SessionBus) -> None:
        self.kelvin = 0  # by day
        self._bus = bus

    def look(self) -> None:
        self.kelvin = 0
        with contextlib.suppress(DriverError):
            self.hear(self._bus.properties(COLOUR).get("Temperature", 0))

    def hear(self, kelvin: int) -> None:
        self.kelvin = kelvin if 1000 <= kelvin <= 10_000 and kelvin != _DAY_KELVIN else 0
