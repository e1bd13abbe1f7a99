"""A fade of the ramp's gains, in steps that look even."""

from dataclasses import dataclass

from lumad.light.colour import Gains

FRAME_S = 1 / 30
LONGEST_S = 0.4
_LIGHTNESS_PER_S = 0.25  # so that a small change is over in a frame or two
_LIGHTNESS_EXPONENT = 1 / 2.2


@dataclass(frozen=True)
class Fade:
    start: Gains
    goal: Gains
    start_s: float

    def at(self, now_s: float) -> Gains:
        start, goal = _lightness(self.start), _lightness(self.goal)
        span_s = duration_s(max(abs(a - b) for a, b in zip(start, goal, strict=True)))
        if now_s - self.start_s >= span_s:
            return self.goal
        progress = (now_s - self.start_s) / span_s
        red, green, blue = (
            a if a == b else (x + (y - x) * progress) ** (1 / _LIGHTNESS_EXPONENT)
            for a, b, x, y in zip(self.start, self.goal, start, goal, strict=True)
        )
        return red, green, blue


def duration_s(lightness_change: float) -> float:
    return min(lightness_change / _LIGHTNESS_PER_S, LONGEST_S)


def _lightness(gains: Gains) -> list[float]:
    return [gain**_LIGHTNESS_EXPONENT for gain in gains]
