"""White points, and the channel gains in linear light that give them on a panel."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Chromaticity = tuple[float, float]  # CIE 1931 x, y
Gains = tuple[float, float, float]  # red, green, blue: shares of each channel's full light

NEUTRAL: Gains = (1.0, 1.0, 1.0)

# Daylight is undefined under 4000 K and lies off the black-body locus, so a blend joins the two.
_BLEND_FROM_K, _BLEND_TO_K = 4000, 5000
# Daylight illuminants are named for an older radiation constant: D65 is at 6504 K.
_DAYLIGHT_SCALE = 1.4388 / 1.4380
# An EDID gives chromaticities in steps of 1/1024, so whites this close are the same white.
_SAME_WHITE_XY = 0.001


@dataclass(frozen=True)
class Primaries:
    red: Chromaticity
    green: Chromaticity
    blue: Chromaticity
    white: Chromaticity

    @classmethod
    def of(cls, pairs: Iterable[Sequence[float]]) -> "Primaries":
        """From x and y of red, green, blue and white, as JSON holds them."""
        return cls(*((x, y) for x, y in pairs))

    @cached_property
    def shares(self) -> Gains:
        """Each channel's share of the luminance of the panel's own white."""
        red, green, blue = self.mix(self.white)
        return float(red), float(green), float(blue)

    @property
    def plausible(self) -> bool:
        """Whether these can be a display's: real colours, with white well inside them."""
        if not all(
            x > 0 and y > 0 and x + y <= 1.01 for x, y in (self.red, self.green, self.blue, self.white)
        ):
            return False
        if not (self.red[0] > self.green[0] and self.green[1] > self.red[1] > self.blue[1]):
            return False
        try:
            return min(self.shares) > 0.01
        except ZeroDivisionError:  # they lie on one line
            return False

    def luminance(self, gains: Gains) -> float:
        """The share of white's luminance that these gains leave."""
        red, green, blue = self.shares
        return red * gains[0] + green * gains[1] + blue * gains[2]

    def gains_for(self, white: Chromaticity) -> Gains:
        """The brightest gains that show this white. Outside the gamut a channel stops at 0."""
        if math.dist(white, self.white) <= _SAME_WHITE_XY:
            return NEUTRAL
        gains = np.maximum(self.mix(white) / self.shares, 0.0)
        red, green, blue = gains / gains.max()
        return float(red), float(green), float(blue)

    def mix(self, colour: Chromaticity) -> NDArray[np.float64]:
        """The luminance of each primary in one unit of this colour.

        A colour is the centre of gravity of its primaries, each of which weighs Y / y. numpy's solver gives
        the same, but brings LAPACK into the service's memory.
        """
        red, green, blue = self.red, self.green, self.blue
        weights = _area(colour, green, blue), _area(red, colour, blue), _area(red, green, colour)
        whole = _area(red, green, blue) * colour[1]
        return np.array([area * y / whole for area, (_, y) in zip(weights, (red, green, blue), strict=True)])


@dataclass(frozen=True)
class WeakenedPrimaries(Primaries):
    """Seen through a profile, which leaves each channel a share of its light. White is what is left."""

    kept: Gains

    def luminance(self, gains: Gains) -> float:
        red, green, blue = self.kept
        left = red * gains[0], green * gains[1], blue * gains[2]
        return super().luminance(left) / super().luminance(self.kept)


SRGB = Primaries((0.64, 0.33), (0.30, 0.60), (0.15, 0.06), (0.3127, 0.3290))
BT2020 = Primaries((0.708, 0.292), (0.170, 0.797), (0.131, 0.046), SRGB.white)


def white_point(kelvin: float) -> Chromaticity:
    """The black body up to 4000 K, daylight from 5000 K, and a blend of the two between."""
    if kelvin <= _BLEND_FROM_K:
        return _black_body(kelvin)
    if kelvin >= _BLEND_TO_K:
        return _daylight(kelvin)
    weight = (kelvin - _BLEND_FROM_K) / (_BLEND_TO_K - _BLEND_FROM_K)
    (x0, y0), (x1, y1) = _black_body(kelvin), _daylight(kelvin)
    return x0 + weight * (x1 - x0), y0 + weight * (y1 - y0)


def _black_body(t: float) -> Chromaticity:
    """Krystek's (1985) rational fit of the Planckian locus in CIE 1960 u, v, valid from 1000 K."""
    u = (0.860117757 + t * (1.54118254e-4 + t * 1.28641212e-7)) / (
        1 + t * (8.42420235e-4 + t * 7.08145163e-7)
    )
    v = (0.317398726 + t * (4.22806245e-5 + t * 4.20481691e-8)) / (
        1 + t * (-2.89741816e-5 + t * 1.61456053e-7)
    )
    divisor = 2 * u - 8 * v + 4
    return 3 * u / divisor, 2 * v / divisor


def _daylight(kelvin: float) -> Chromaticity:
    """The CIE daylight locus."""
    k = 1000 / (kelvin * _DAYLIGHT_SCALE)
    if k >= 1 / 7:
        x = 0.244063 + k * (0.09911 + k * (2.9678 - k * 4.6070))
    else:
        x = 0.237040 + k * (0.24748 + k * (1.9018 - k * 2.0064))
    return x, -3.0 * x * x + 2.87 * x - 0.275


def _area(a: Chromaticity, b: Chromaticity, c: Chromaticity) -> float:
    """Twice that of the triangle, and negative if it runs clockwise."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
