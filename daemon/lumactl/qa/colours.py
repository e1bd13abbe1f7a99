"""Distances between the colours that a meter has read, in CIE 1976 u'v'."""

import itertools
import math
from collections.abc import Iterable

from lumactl.calibration.readings import Reading
from lumad.qa.limits import LEAST_COLOURED_NITS

Uv = tuple[float, float]


def uv_of(reading: Reading) -> Uv | None:
    """None if no colour was read, or if the light is too dim to tell."""
    if reading.x is None or not reading.y or reading.nits <= LEAST_COLOURED_NITS:
        return None
    divisor = 12 * reading.y - 2 * reading.x + 3
    return 4 * reading.x / divisor, 9 * reading.y / divisor


def widest(colours: Iterable[Uv | None]) -> float | None:
    """The distance of the two that lie furthest apart. None with fewer than two."""
    pairs = itertools.combinations(filter(None, colours), 2)
    return max(itertools.starmap(math.dist, pairs), default=None)
