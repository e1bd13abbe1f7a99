"""The luma histogram of a frame, and the numbers read from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_LEVELS = np.arange(256)


@dataclass(frozen=True, eq=False)
class Statistics:
    histogram: NDArray[np.intp]  # pixels at each luma level, 0 to 255
    mean: float
    mode: int  # the most frequent level
    mode_share: float  # the share of the pixels at that level


def measure(pixels: NDArray[np.uint8]) -> Statistics:
    """Take the statistics of coded R, G, B values, shaped (rows, columns, 3)."""
    red, green, blue = (pixels[..., channel].astype(np.int32) for channel in range(3))
    # Rec. 601 luma in integers, so that a grey keeps its level exactly.
    luma = (299 * red + 587 * green + 114 * blue + 500) // 1000
    histogram = np.bincount(luma.ravel(), minlength=256)
    mode = int(histogram.argmax())
    return Statistics(
        histogram=histogram,
        mean=int(histogram @ _LEVELS) / luma.size,
        mode=mode,
        mode_share=int(histogram[mode]) / luma.size,
    )
