"""Finds a bright shape that stands still, as that is what burns an OLED in, and slowly takes its light."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lumad.modes.typing_marks import TypingMarks
from lumad.modes.wish import User
from lumad.picture.statistics import Planes, Statistics

_GRACE_S = 120.0
_STEP, _STEP_S = 0.994, 5.0  # under one just noticeable difference, at a pace that no eye follows
_DEAF_S = _STEP_S  # after an input, for which the next ones need not wake the service
_NOISE = 2  # levels
_BRIGHT, _CONTRAST = 128, 64  # a channel's least level, and by how much it is over that channel's mean
_LEAST_CHANGE, _SURE_CHANGE = 0.01, 0.05  # of the pixels. A clock or a cursor changes fewer
_MOST_OF_THE_BRIGHT = 2 / 3
_FILM_GAP_S = 0.4  # a clock ticks more slowly
_EARLY_S = 5e-3  # by which a timer may ring


class Limit(NamedTuple):
    share: float = 1.0  # of the ceiling, that white may have
    rest_s: float = math.inf  # until this changes with time alone
    awaits_user: bool = False


class Standing:
    def __init__(self, statistics: Statistics, now_s: float) -> None:
        self._last = self._first = statistics.planes  # the first is the frame with which this picture began
        self._began_s, self._moved_s, self._typed_s = now_s, -math.inf, -math.inf

    # In a film each frame is a fresh start, which needs none of these four.
    @cached_property
    def _marks(self) -> TypingMarks:
        return TypingMarks(self._first)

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
        if changed.any():
            self._marks.see(planes, now_s)
        self._oldest_s = float(self._since_s[bright].min(initial=math.inf))
        return self

    def limit(self, floor: float, user: User, now_s: float) -> Limit:
        if (deaf_s := max(self._began_s, user.input_s) + _DEAF_S - now_s) > _EARLY_S:
            return Limit(rest_s=deaf_s)
        if self._oldest_s == math.inf:
            return Limit()
        if not user.watched and now_s >= self._start_s(user):
            self._typed_s = max(self._typed_s, self._marks.typed_s(now_s))
        start_s = self._start_s(user)
        steps = max(math.floor((now_s + _EARLY_S - start_s) / _STEP_S), 0)
        if (share := _STEP**steps) <= floor:
            return Limit(floor, awaits_user=True)
        return Limit(share, start_s + (steps + 1) * _STEP_S - now_s, awaits_user=True)

    def _start_s(self, user: User) -> float:
        """When the fall begins."""
        return max(self._oldest_s, user.input_s, self._typed_s) + _GRACE_S


def _changed(before: Planes, after: Planes) -> NDArray[np.bool_]:
    changed: NDArray[np.bool_] = np.abs(after - before).max(axis=0) > _NOISE
    return changed


def _bright(planes: Planes) -> NDArray[np.bool_]:
    """A picture that is bright all over ages evenly, and so has no such pixels."""
    least = np.maximum(planes.mean(axis=(1, 2), keepdims=True) + _CONTRAST, _BRIGHT).astype(planes.dtype)
    return np.asarray((planes >= least).any(axis=0))
