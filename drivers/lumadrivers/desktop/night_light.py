"""A desktop's night light, whose temperature is a property on the session bus."""

import contextlib
from dataclasses import dataclass
from typing import Any

from jeepney import DBusAddress, MatchRule

from lumadrivers.bus.calls import plain
from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.errors import DriverError

DAY_KELVIN = 6500
_LEAST_KELVIN = 1000


@dataclass(frozen=True)
class Temperature:
    """Only this property counts: a preview in the settings changes it while the night light is off."""

    address: DBusAddress
    name: str
    most_kelvin: int  # that the desktop tints for
    ends_with_owner: bool  # if it cannot be read, there is no tint; otherwise the last value stands

    @property
    def rule(self) -> MatchRule:
        to = self.address
        return MatchRule(type="signal", sender=to.bus_name, interface=PROPERTIES, path=to.object_path)

    def in_signal(self, body: Any) -> int:
        """The new temperature in a PropertiesChanged, or 0 if there is none."""
        return round(plain(body[1]).get(self.name, 0)) if body[0] == self.address.interface else 0


class NightLight:
    def __init__(self, bus: BusLink, temperature: Temperature) -> None:
        self.kelvin = 0  # by day
        self._bus = bus
        self._temperature = temperature
        self._heard = 0

    async def look(self) -> None:
        heard, kelvin = self._heard, 0 if self._temperature.ends_with_owner else self.kelvin
        with contextlib.suppress(DriverError):
            kelvin = (await self._bus.properties(self._temperature.address)).get(self._temperature.name, 0)
        if heard == self._heard:  # or a signal has overtaken the answer
            self.hear(kelvin)

    def hear(self, kelvin: int) -> None:
        self._heard += 1
        tints = _LEAST_KELVIN <= kelvin <= self._temperature.most_kelvin and kelvin != DAY_KELVIN
        self.kelvin = kelvin if tints else 0
