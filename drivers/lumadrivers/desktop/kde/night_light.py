"""KDE's Night Light, which KWin applies before a profile's ramp."""

import numpy as np
from jeepney import DBusAddress
from numpy.typing import NDArray

from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.desktop.night_light import DAY_KELVIN, Temperature

_ADDRESS = DBusAddress("/org/kde/KWin/NightLight", KWIN_NAME, f"{KWIN_NAME}.NightLight")
NIGHT_LIGHT = Temperature(_ADDRESS, "currentTemperature", most_kelvin=DAY_KELVIN, ends_with_owner=False)
GAMMA = 2.2  # of KWin's frames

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
        (DAY_KELVIN, 1.0, 1.0),
    ]
)


def tint(kelvin: int) -> NDArray[np.float64]:
    """Return the gains at this temperature, in linear light."""
    levels = [1.0, *(np.interp(kelvin, _WHITES[:, 0], _WHITES[:, column]) for column in (1, 2))]
    return np.power(levels, GAMMA)
