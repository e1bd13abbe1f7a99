"""Tells from the picture alone when somebody last typed, for a desktop that does not tell of its user.

A letter changes a pixel that was at rest, and stays. A sample may catch one letter in a hundred, so each
counts. A cursor and a clock's seconds change the same pixels again and again, and its minutes keep time.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lumad.picture.statistics import Planes

_INK = 24  # levels, which is more than the noise of a compressed film
_MINUTE_S, _JITTER_S = 60.0, 1.5
_MOST_CHANGES = 2  # in a row: the cursor comes, and leaves a letter
_STAYS_S = 2.0
_LONGEST_GAP_S = 180.0


class TypingMarks:
    def __init__(self, first: Planes) -> None:
        self._first = self._last = first
        self._changed_s = np.full(first.shape[1:], -math.inf)
        self._changes = np.zeros(first.shape[1:], np.int32)  # since the pixel last rested for over a minute

    def see(self, planes: Planes, now_s: float) -> None:
        changed, self._last = _inked(self._last, planes), planes
        restless = now_s - self._changed_s[changed] < _MINUTE_S + _JITTER_S
        self._changes[changed] = self._changes[changed] * restless + 1
        self._changed_s[changed] = now_s

    def typed_s(self, now_s: float) -> float:
        """When the latest mark came, if it is one of several that no clock has made."""
        marks = (self._changes <= _MOST_CHANGES) & (self._changed_s <= now_s - _STAYS_S)
        times_s = self._changed_s[marks & _inked(self._first, self._last)]
        latest_s = float(times_s.max(initial=-math.inf))
        gaps_s = latest_s - times_s[times_s > latest_s - _LONGEST_GAP_S]
        return latest_s if ((gaps_s + _JITTER_S) % _MINUTE_S > 2 * _JITTER_S).any() else -math.inf


def _inked(before: Planes, after: Planes) -> NDArray[np.bool_]:
    inked: NDArray[np.bool_] = np.abs(after - before).max(axis=0) > _INK
    return inked
