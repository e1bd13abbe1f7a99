"""Which pixels of an output are looked at. Every way of capturing but the portal takes the same ones."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from lumadrivers.desktop import SAMPLE_LONG, SAMPLE_SHORT, Pixels

Matrix = tuple[tuple[float, float, float], tuple[float, float, float]]

_MOST_CLOSE_ROWS = 540  # every fourth at 4K, where the smallest letters are twice as tall
_BAND_ROWS = 16  # that are looked at in one go


def sample_size(width: int, height: int, density: int = 1) -> tuple[int, int]:
    """Columns and rows."""
    columns, rows = (SAMPLE_SHORT, SAMPLE_LONG) if height > width else (SAMPLE_LONG, SAMPLE_SHORT)
    return min(columns * density, width), min(rows * density, height)


def lattice(width: int, height: int, density: int = 1) -> Matrix:
    """Takes the centre of a sample's pixel, with a 1 added, to its place in the output.

    A square grid can see one-pixel stripes as all black or all white. So the lattice
    leans by one cell from end to end, which spreads its points evenly over all columns and all rows.
    """
    columns, rows = sample_size(width, height, density)
    across, down = width / columns, height / rows
    return (across, across / rows, -across / 2), (down / columns, down, -down / 2)


def sample(frame: Pixels, density: int = 1) -> Pixels:
    """Of a whole frame in memory, with any number of channels."""
    picked: Pixels = frame[_points(frame.shape[1], frame.shape[0], density)]
    return picked


def close_look(height: int) -> tuple[int, int]:
    """For `Capture.brightest`: the step from one of its rows to the next, and the height of a band."""
    step = math.ceil(height / _MOST_CLOSE_ROWS)
    return step, step * _BAND_ROWS


@functools.lru_cache(maxsize=16)
def _points(width: int, height: int, density: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    columns, rows = sample_size(width, height, density)
    across, down = np.arange(columns) + 0.5, np.arange(rows)[:, None] + 0.5
    x, y = ((a * across + b * down + c).astype(np.intp) for a, b, c in lattice(width, height, density))
    return y, x
