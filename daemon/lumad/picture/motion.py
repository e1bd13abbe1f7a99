"""Tells a film from a picture that stands still, or is only typed on."""

import math

import numpy as np

from lumad.picture.statistics import Pixels

STILL_S = 0.5
_LEAST_SHARE = 0.1  # of the pixels, that a frame of film changes


class Motion:
    def __init__(self) -> None:
        self.until_s = -math.inf  # the picture counts as moving before this time
        self._last: Pixels | None = None
        self._changed_s = -math.inf

    def see(self, pixels: Pixels, now_s: float) -> None:
        """A lone change, such as a new window, is one still picture after another."""
        last, self._last = self._last, pixels
        if last is None or last.shape != pixels.shape or _changed_share(last, pixels) >= _LEAST_SHARE:
            if now_s - self._changed_s < STILL_S:
                self.until_s = now_s + STILL_S
            self._changed_s = now_s


def _changed_share(before: Pixels, after: Pixels) -> float:
    return int(np.count_nonzero(before[..., 1] != after[..., 1])) / before[..., 1].size
