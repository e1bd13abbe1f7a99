"""A desktop's night light, whose temperature is a property on the session bus."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from jeepney import DBusAddress, MatchRule
from numpy.typing import NDArray

from lumadrivers.bus.calls import plain
from lumadrivers.bus.link import BusLink
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.errors import DriverError

DAY_KELVIN = 6500
_LEAST_KELVIN = 1000
_NEARLY_KELVIN = 10  # csd-color's fades end up to this far from their goal

# What KWin and colord's clients leave of white: the temperature, and the levels of green and blue.
_WHITES = np.array(
    [
        (1000, 0.1817, 0.0),
        (1100, 0.2550, 0.0),
        (1200, 0.3094, 0.0),
        (1300, 0.3536, 0.0),
        (1500, 0.4232, 0.0),
        (1700, 0.4768, 0.0),
        (1900, 0.5194, 0.0),
        (2000, 0.5436, 0.0868),
        (2100, 0.5662, 0.1407),
        (2300, 0.6072, 0.2214),
        (2500, 0.6437, 0.2882),
        (2700, 0.6765, 0.3479),
        (3000, 0.7198, 0.4286),
        (3300, 0.7574, 0.5015),
        (3500, 0.7799, 0.5464),
        (4000, 0.8285, 0.6482),
        (4500, 0.8686, 0.7369),
        (5000, 0.9020, 0.8147),
        (5500, 0.9385, 0.8813),
        (6000, 0.9711, 0.9431),
        (DAY_KELVIN, 1.0, 1.0),
    ]
)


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
        """The new temperature in a PropertiesChanged, or 0 if there is none.

        csd-color declares a whole number, but signals a double, which it then cuts off.
        """
        return int(plain(body[1]).get(self.name, 0)) if body[0] == self.address.interface else 0


def _of_settings_daemon(project: str) -> Temperature:
    name = f"org.{project}.SettingsDaemon.Color"
    address = DBusAddress(f"/{name.replace('.', '/')}", name, name)
    return Temperature(address, "Temperature", most_kelvin=10_000, ends_with_owner=True)


def _of_kwin(path: str, interface: str) -> Temperature:
    address = DBusAddress(path, KWIN_NAME, interface)
    return Temperature(address, "currentTemperature", most_kelvin=DAY_KELVIN, ends_with_owner=False)


GNOME, CINNAMON = _of_settings_daemon("gnome"), _of_settings_daemon("cinnamon")
KWIN = _of_kwin("/org/kde/KWin/NightLight", f"{KWIN_NAME}.NightLight")
OLD_KWIN = _of_kwin("/ColorCorrect", "org.kde.kwin.ColorCorrect")


def tint_levels(kelvin: float) -> NDArray[np.float64]:
    """Return the levels of red, green and blue in a desktop's white at this temperature."""
    return np.array([1.0, *(np.interp(kelvin, _WHITES[:, 0], _WHITES[:, column]) for column in (1, 2))])


def tint_with_green(level: float) -> NDArray[np.float64]:
    return tint_levels(float(np.interp(level, _WHITES[:, 1], _WHITES[:, 0])))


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
        is_day = abs(kelvin - DAY_KELVIN) <= _NEARLY_KELVIN
        tints = _LEAST_KELVIN <= kelvin <= self._temperature.most_kelvin and not is_day
        self.kelvin = kelvin if tints else 0
