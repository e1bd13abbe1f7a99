"""GNOME's Night Light, as gsd-color tells it. Mutter tints each table by it."""

import contextlib

from jeepney import DBusAddress

from lumadrivers.bus.link import BusLink
from lumadrivers.errors import DriverError

NAME = "org.gnome.SettingsDaemon.Color"
COLOUR = DBusAddress("/org/gnome/SettingsDaemon/Color", NAME, NAME)
_DAY_KELVIN = 6500


class NightLight:
    """Only the temperature counts: a preview in Settings changes it while Night Light is not active."""

    def __init__(self, bus: BusLink) -> None:
        self.kelvin = 0  # by day
        self._bus = bus
        self._heard = 0

    async def look(self) -> None:
        heard = self._heard
        found = {}
        with contextlib.suppress(DriverError):
            found = await self._bus.properties(COLOUR)
        if heard == self._heard:  # or a signal has overtaken the answer
            self.hear(found.get("Temperature", 0))

    def hear(self, kelvin: int) -> None:
        self._heard += 1
        self.kelvin = kelvin if 1000 <= kelvin <= 10_000 and kelvin != _DAY_KELVIN else 0
