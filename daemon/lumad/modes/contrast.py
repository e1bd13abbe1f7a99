"""The `contrast` of mode `zones`: widens a narrow histogram about its mean, which stays where it is."""

import math

from lumad.light.tone import UNCHANGED, Tone
from lumad.modes.filters import Smooth
from lumad.picture.statistics import WHITE, Statistics

_EVEN_DEVIATION = 73.9  # in levels, of a picture that uses all of them equally, and needs no stretch
_MOST_STRETCH = 0.5  # so no slope is over 1.5 or under 0.5
_LEAST_PIVOT = 1 / 16
_TIME_CONSTANT_S = 1.0


class Contrast:
    def __init__(self) -> None:
        self._stretch, self._pivot = Smooth(), Smooth()

    @property
    def unfinished(self) -> bool:
        return self._stretch.unfinished or self._pivot.unfinished

    def step(self, statistics: Statistics, strength: float, now_s: float) -> Tone:
        if not strength:
            return UNCHANGED
        deviation = math.sqrt(max(statistics.mean_square - statistics.mean**2, 1))
        stretch = strength * min(max(_EVEN_DEVIATION / deviation - 1, 0), _MOST_STRETCH)
        pivot = min(max(statistics.mean / WHITE, _LEAST_PIVOT), 1 - _LEAST_PIVOT)
        stretch = self._stretch.step(stretch, _TIME_CONSTANT_S, now_s)
        pivot = self._pivot.step(pivot, _TIME_CONSTANT_S, now_s)
        return Tone(1 + stretch, pivot) if stretch else UNCHANGED
