"""CIE L*, from 0 to 100, whose steps look even."""

import math

_TOE = 24389 / 27  # its slope near black


def lightness(share: float) -> float:
    """Of this share of white's light."""
    return 116 * math.cbrt(share) - 16 if share * _TOE > 8 else share * _TOE


def light(lightness: float) -> float:
    return ((lightness + 16) / 116) ** 3 if lightness > 8 else lightness / _TOE
