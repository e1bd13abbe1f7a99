"""A fade of the ramp's gains, in steps that look even."""

import operator

from lumad.light.colour import Gains

FRAME_S = 1 / 30
LONGEST_S = 0.4
QUICK_S = 3 * FRAME_S  # of a move that is to pass for a part of the picture's own change
_LIGHTNESS_PER_S = 0.25  # so that a small change is over in a frame or two
_LIGHTNESS_EXPONENT = 1 / 2.2


class Fade:
    def __init__(self, start: Gains, goal: Gains, start_s: float, longest_s: float = LONGEST_S) -> None:
        self.goal = goal
        self._start_s = start_s
        self._start, self._from, self._to = start, _lightness(start), _lightness(goal)
        self._span_s = duration_s(max(map(abs, map(operator.sub, self._from, self._to))), longest_s)

    def at(self, now_s: float) -> Gains:
        if now_s - self._start_s >= self._span_s:
            return self.goal
        progress = (now_s - self._start_s) / self._span_s
        red, green, blue = [
            a if x == y else (x + (y - x) * progress) ** (1 / _LIGHTNESS_EXPONENT)
            for a, x, y in zip(self._start, self._from, self._to, strict=True)
        ]
        return red, green, blue


def duration_s(lightness_change: float, longest_s: float = LONGEST_S) -> float:
    return min(lightness_change / _LIGHTNESS_PER_S, longest_s)


def _lightness(gains: Gains) -> Gains:
    return gains[0] ** _LIGHTNESS_EXPONENT, gains[1] ** _LIGHTNESS_EXPONENT, gains[2] ** _LIGHTNESS_EXPONENT
