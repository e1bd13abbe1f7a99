"""Finds a bright shape that stands still, as that is what burns an OLED in, and slowly takes its light."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lumad.picture.statistics import Planes, Statistics

_GRACE_S = 120.0
_STEP, _STEP_S = 0.994, 5.0  # under one just noticeable difference, at a pace that no eye follows
_NOISE = 2  # levels
_BRIGHT, _CONTRAST = 128, 64  # a channel's least level, and by how much it is over that channel's mean
_LEAST_CHANGE, _SURE_CHANGE = 0.01, 0.05  # of the pixels. A clock or a cursor changes fewer
_MOST_OF_THE_BRIGHT = 2 / 3
_FILM_GAP_S = 0.4  # a clock ticks more slowly


class Standing:
    def __init__(self, statistics: Statistics, now_s: float) -> None:
        self._last = self._first = statistics.planes  # the first is the frame with which this picture began
        self._began_s, self._moved_s = now_s, -math.inf

    # In a film each frame is a fresh start, which needs none of these three.
    @cached_property
    def _first_bright(self) -> NDArray[np.bool_]:
        return _bright(self._first)

    @cached_property
    def _since_s(self) -> NDArray[np.float64]:
        """When each pixel last changed."""
        return np.full(self._first.shape[1:], self._began_s, float)

    @cached_property
    def _oldest_s(self) -> float:
        """The same, of the bright pixel that has stood the longest."""
        return self._began_s if self._first_bright.any() else math.inf

    def see(self, statistics: Statistics, now_s: float) -> "Standing":
        """Return itself if this frame shows the same picture, and else a fresh start."""
        planes, last = statistics.planes, self._last
        if planes is last:
            return self
        if planes.shape != last.shape:
            return Standing(statistics, now_s)
        changes = np.count_nonzero(_changed(self._first, planes)) / planes[0].size
        if changes >= _SURE_CHANGE:
            return Standing(statistics, now_s)
        changed, bright = _changed(last, planes), _bright(planes)
        moves = changed.mean() >= _LEAST_CHANGE
        replaced = changes >= max(_LEAST_CHANGE, _MOST_OF_THE_BRIGHT * (bright | self._first_bright).mean())
        if replaced or (moves and now_s - self._moved_s < _FILM_GAP_S):
            return Standing(statistics, now_s)
        self._last, self._moved_s = planes, now_s if moves else self._moved_s
        self._since_s[changed] = now_s
        self._oldest_s = float(self._since_s[bright].min(initial=math.inf))
        return self

    def limit(self, floor: float, now_s: float) -> tuple[float, float]:
        """Return the share of the ceiling that white may have, and the time until that falls again."""
        if now_s == self._began_s:
            return 1.0, _GRACE_S + _STEP_S
        if self._oldest_s == math.inf:
            return 1.0, math.inf
        start_s = self._oldest_s + _GRACE_S
        steps = max(math.floor((now_s - start_s) / _STEP_S + 1e-3), 0)  # a timer may ring a little early
        share = _STEP**steps
        return (floor, math.inf) if share <= floor else (share, start_s + (steps + 1) * _STEP_S - now_s)


def _changed(before: Planes, after: Planes) -> NDArray[np.bool_]:
    changed: NDArray[np.bool_] = np.abs(after - before).max(axis=0) > _NOISE
    return changed


def _bright(planes: Planes) -> NDArray[np.bool_]:
    """A picture that is bright all over ages evenly, and so has no such pixels."""
    least = np.maximum(planes.mean(axis=(1, 2), keepdims=True) + _CONTRAST, _BRIGHT).astype(planes.dtype)
    return np.asarray((planes >= least).any(axis=0))
