"""A model of a TN panel seen from the side, for previews and figures. No panel was measured for it."""

import numpy as np
from numpy.typing import NDArray

from lumactl.halftone.branches import Light
from lumad.picture.statistics import WHITE, Pixels

_LEAK, _WASH = 0.02, 0.5
_SHOWN_GAMMA = 2.2


def off_axis(response: Light) -> Light:
    """Against the white at that angle: black leaks a little, and the mid-tones wash out."""
    return _LEAK + (1 - _LEAK) * (response / response[:, -1:]) ** _WASH


def seen(pixels: Pixels, response: Light, block: int) -> NDArray[np.float64]:
    """The levels that an eye gets, which merges the light of each square of this many pixels across."""
    tall, wide = min(block, pixels.shape[0]), min(block, pixels.shape[1])
    rows, columns = pixels.shape[0] // tall, pixels.shape[1] // wide
    light = np.empty((rows, columns, 3))
    for row in range(rows):
        strip = pixels[row * tall : (row + 1) * tall, : columns * wide]
        light[row] = response[np.arange(3), strip].reshape(tall, columns, wide, 3).mean(axis=(0, 2))
    return WHITE * (light / response[:, -1]) ** (1 / _SHOWN_GAMMA)


def error(levels: NDArray[np.float64], intended: NDArray[np.float64]) -> float:
    """Root mean square, in levels."""
    return float(np.sqrt(np.mean((levels - intended) ** 2)))
