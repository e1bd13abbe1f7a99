"""KDE's Night Light, which KWin applies before a profile's ramp."""

import numpy as np
from numpy.typing import NDArray

from lumadrivers.desktop.night_light import tint_levels

GAMMA = 2.2  # of KWin's frames


def tint(kelvin: int) -> NDArray[np.float64]:
    """Return the gains at this temperature on an sRGB output, in linear light."""
    return np.power(tint_levels(kelvin), GAMMA)
