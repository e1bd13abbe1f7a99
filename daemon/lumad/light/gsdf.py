"""DICOM's Grayscale Standard Display Function (PS3.14): luminance against just-noticeable differences."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

LEAST_NITS, MOST_NITS = 0.05, 4000.0

# The standard's coefficients, from the lowest power up.
_NUMERATOR = (-1.3011877, 8.0242636e-2, 1.3646699e-1, -2.5468404e-2, 1.3635334e-3)
_DENOMINATOR = (1.0, -2.5840191e-2, -1.0320229e-1, 2.8745620e-2, -3.1978977e-3, 1.2992634e-4)
_INVERSE = (
    *(71.498068, 94.593053, 41.912053, 9.8247004, 0.28175407),
    *(-1.1878455, -0.18014349, 0.14710899, -0.017046845),
)


def luminance(index: ArrayLike) -> NDArray[np.float64]:
    """In cd/m², for an index from 1 to 1023."""
    x = np.log(np.asarray(index, np.float64))
    return np.asarray(10 ** (np.polyval(_NUMERATOR[::-1], x) / np.polyval(_DENOMINATOR[::-1], x)), np.float64)


def index(nits: float) -> float:
    """A luminance outside the function's range counts as its end."""
    x = math.log10(min(max(nits, LEAST_NITS), MOST_NITS))
    found = 0.0
    for coefficient in reversed(_INVERSE):
        found = found * x + coefficient
    return found


def indices(black_nits: float, white_nits: float, greys: ArrayLike) -> NDArray[np.float64]:
    """Equal steps from black to white, for greys from 0 to 1."""
    return index(black_nits) + (index(white_nits) - index(black_nits)) * np.asarray(greys, np.float64)
