"""Mode `oled`: comfort's lower peak, and a narrower range, so that bright and dark pixels age more alike.

A bright shape that stands still for minutes slowly loses light as well.
"""

import bisect
import math

from lumad.light import LEAST_WHITE_NITS, gsdf
from lumad.light.tone import UNCHANGED, Tone
from lumad.modes.comfort import TIME_CONSTANT_S, peak_reason, peak_share
from lumad.modes.filters import Glide, Smooth, Steady, Window
from lumad.modes.standing import Standing
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent, without_picture
from lumad.picture.statistics import WHITE, Statistics, dark_and_bright_means

_MOST_LEVELS = 20  # by which black rises, and white falls
_HALF = 127
_DARK_STEPS = (32, 64, 96, 128)  # of APLd; at each, black rises by a quarter of the most
_BRIGHT_STEPS = (128, 160, 192, 243)  # of APLb; at each, white falls by a quarter less
_HYSTERESIS = 3  # levels
_HISTORY_S = 1.0
_LEAST_STANDING = 0.5  # of the ceiling, whatever the floor


class Oled:
    def __init__(self) -> None:
        self._mean, self._mean_square = Window(_HISTORY_S), Window(_HISTORY_S)
        self._dark, self._bright = _Stairs(_DARK_STEPS), _Stairs(_BRIGHT_STEPS)
        self._standing: Standing | None = None
        self._peak, self._share = Glide(), Glide()  # of the ceiling: for a fresh picture, and for this one
        self._fall, self._rise = Glide(), Smooth()
        self._white = Steady()  # the peak and the fall of white can pull against each other: it is their sum
        self._held = (1.0, 0.0)

    def look(self, display: Abilities) -> Look:
        return Look.SAMPLE

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return without_picture(settings)
        self._mean.add(statistics.mean, now_s)
        self._mean_square.add(statistics.mean_square, now_s)
        dark, bright = dark_and_bright_means(self._mean.mean, self._mean_square.mean)
        goal = peak_share(statistics.mean, settings.modes.oled)
        scale = alpha(settings.ceiling_nits * goal, settings.ceiling_nits) / WHITE
        rise, fall = (scale * levels for levels in self._margins(dark, bright, settings.modes.oled.form))
        rise = self._rise.step(rise, TIME_CONSTANT_S, now_s)
        fall = self._fall.step(fall, TIME_CONSTANT_S, now_s)
        limit, rest_s = self._limit(statistics, settings, now_s)
        peak = self._peak.step(goal, TIME_CONSTANT_S, now_s)
        share = self._share.step(min(goal, limit), TIME_CONSTANT_S, now_s)
        lowering = min(share / peak, 1.0)
        if self._white.follows(share * (1 - fall) ** settings.display.gamma, now_s):
            self._held = share, fall
        share, fall = self._held
        least_white = min(LEAST_WHITE_NITS / (settings.ceiling_nits * share), 1) ** (
            1 / settings.display.gamma
        )
        fall = min(fall, 1 - least_white)
        levels = f"levels {rise * WHITE:.0f} to {(1 - fall) * WHITE:.0f}"
        has_ramp = settings.display.has_ramp
        why = f"the picture stands still: {percent(share)}" if limit < goal else peak_reason(share)
        parts = (self._mean, self._mean_square, self._peak, self._share, self._fall, self._rise)
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=f"{why}, {levels if has_ramp else 'and the narrower range needs a ramp'}",
            evidence=f"APL {statistics.mean:.0f}, dark {dark:.0f}, bright {bright:.0f}",
            tone=Tone(black=rise, white=1 - fall) if has_ramp else UNCHANGED,
            heading_nits=settings.ceiling_nits * goal,
            unfinished=self._white.holding or any(part.unfinished for part in parts),
            rest_s=rest_s,
            lowering=max(lowering, share),
        )

    def _limit(self, statistics: Statistics, settings: Settings, now_s: float) -> tuple[float, float]:
        """The share of the ceiling that a standing picture may have, and the time until that falls again."""
        self._standing = (self._standing or Standing(statistics, now_s)).see(statistics, now_s)
        display = settings.display
        if not display.has_ramp and (display.wears or not display.has_backlight):  # so no step can be small
            return 1.0, math.inf
        floor = max(settings.modes.oled.floor, _LEAST_STANDING)
        return self._standing.limit(floor, now_s)

    def _margins(self, dark: float, bright: float, form: str) -> tuple[float, float]:
        """Pmin and Pmax, in levels."""
        if form == "proportional":
            rise, fall = dark / WHITE, 1 - bright / WHITE
        elif form == "half":
            rise, fall = min(dark / _HALF, 1), min((WHITE - bright) / (WHITE - _HALF), 1)
        else:
            rise, fall = self._dark.height(dark), 1 - self._bright.height(bright)
        return _MOST_LEVELS * rise, _MOST_LEVELS * fall


def alpha(peak_nits: float, ceiling_nits: float) -> float:
    """A dimmer peak has fewer visible steps to give away."""
    return gsdf.index(peak_nits) / gsdf.index(ceiling_nits)


class _Stairs:
    def __init__(self, edges: tuple[int, ...]) -> None:
        self._edges = edges
        self._step: int | None = None

    def height(self, level: float) -> float:
        """From 0 to 1. A step is left only when the level is clear of it."""
        low, own, high = (
            bisect.bisect(self._edges, level + 1e-6 + offset) for offset in (-_HYSTERESIS, 0, _HYSTERESIS)
        )
        if self._step is None or not low <= self._step <= high:
            self._step = own
        return self._step / len(self._edges)
