"""KDE's Night Light, which KWin applies before a profile's ramp."""

import contextlib

import numpy as np
from jeepney import DBusAddress
from numpy.typing import NDArray

from lumadrivers.bus.link import BusLink
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.errors import DriverError

ADDRESS = DBusAddress("/org/kde/KWin/NightLight", KWIN_NAME, f"{KWIN_NAME}.NightLight")
GAMMA = 2.2  # of KWin's frames

_DAY_KELVIN = 6500
# What KWin leaves of white on an sRGB output: the temperature, and the levels of green and blue.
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
        (_DAY_KELVIN, 1.0, 1.0),
    ]
)


class NightLight:
    """Only the temperature counts: a preview in the settings changes it while Night Light is off."""

    def __init__(self, bus: BusLink) -> None:
        self.kelvin = 0  # by day
        self._bus = bus
        self._heard = 0

    @property
    def gains(self) -> NDArray[np.float64]:
        """Return the gains of the tint, in linear light."""
        kelvin = self.kelvin or _DAY_KELVIN
        levels = [1.0, *(np.interp(kelvin, _WHITES[:, 0], _WHITES[:, column]) for column in (1, 2))]
        return np.power(levels, GAMMA)

    async def look(self) -> None:
        heard = self._heard
        with contextlib.suppress(DriverError):
            found = await self._bus.properties(ADDRESS)
            if heard == self._heard:  # or a signal has overtaken the answer
                self.hear(found.get("currentTemperature", 0))

    def hear(self, kelvin: int) -> None:
        self._heard += 1
        self.kelvin = kelvin if _WHITES[0, 0] <= kelvin < _DAY_KELVIN else 0
