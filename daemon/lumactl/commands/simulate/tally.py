"""Sums up what a display gave over a film, in memory that does not grow with it."""

import math
from collections import deque
from typing import Any

import numpy as np

from lumactl.commands.simulate.moves import Moves
from lumactl.commands.simulate.stage import Shown, Stage
from lumad.picture.statistics import LEVELS, WHITE, measure
from lumadrivers.desktop import sampling

GREY = 128
_DENSITY = 4  # the error is taken at 16 times as many points as the service sees, so it shows their misses
_FADE_IN_S = 0.75  # switching the mode on is no change of the mode's making
_VISIBLE = 0.01  # the least change of light that counts
_MOST_POINTS = 2000
_SLOPE_STEPS = 100  # in a slope of 1
_FLATTEST_SHARE = 0.01  # of the pixels, whose slope does not count
_EXACT_DB = 100.0  # only the ramp's own rounding is left


class Changes:
    """Counts the changes of one quantity of light."""

    def __init__(self) -> None:
        self.largest = 0.0  # from one frame to the next, as a share of the brighter
        self.reversals = self.most_reversals = self.most_changes = 0  # the most are in any one second
        self._last = self._extreme = self._counted = math.nan
        self._direction = 0.0
        self._changes_s: deque[float] = deque()
        self._reversals_s: deque[float] = deque()

    def add(self, nits: float, time_s: float) -> None:
        if time_s < _FADE_IN_S or math.isnan(self._last):
            self._last = self._extreme = self._counted = nits
        self.largest, self._last = max(self.largest, _change(self._last, nits)), nits
        if _change(self._counted, nits) >= _VISIBLE:
            self._counted = nits
            self.most_changes = max(self.most_changes, _in_a_second(self._changes_s, time_s))
        if (nits - self._extreme) * self._direction > 0:
            self._extreme = nits
        elif _change(self._extreme, nits) >= _VISIBLE:
            if self._direction:
                self.reversals += 1
                self.most_reversals = max(self.most_reversals, _in_a_second(self._reversals_s, time_s))
            self._direction, self._extreme = math.copysign(1, nits - self._extreme), nits

    def figures(self, duration_s: float) -> dict[str, Any]:
        return {
            "largest_change": round(self.largest, 4),
            "most_changes_in_a_second": self.most_changes,
            "most_reversals_in_a_second": self.most_reversals,
            "reversals_per_second": round(self.reversals / duration_s, 3),
        }


class Trace:
    """The least and the most of some values, over spans of time that widen as the film goes on."""

    def __init__(self) -> None:
        self.spans: list[tuple[Any, Any]] = []
        self._per_span = 1
        self._in_last = 0

    def add(self, *values: float) -> None:
        if self._in_last:
            self.spans[-1] = _merged(self.spans[-1], (values, values))
        else:
            self.spans.append((values, values))
        self._in_last = (self._in_last + 1) % self._per_span
        if not self._in_last and len(self.spans) == _MOST_POINTS:
            self.spans = list(map(_merged, self.spans[::2], self.spans[1::2]))
            self._per_span *= 2


class Tally:
    def __init__(self, stage: Stage) -> None:
        self.frames = 0
        self.white, self.grey = Changes(), Changes()
        self.moves = Moves(_FADE_IN_S)
        self.trace = Trace()  # time, mean level, backlight, white, grey, PSNR, least and most white, cut
        self._slopes = np.zeros(_SLOPE_STEPS + 1)  # how many pixels had each, up to 1
        self._stage = stage
        self._plain_nits = stage.ceiling_nits * (LEVELS / WHITE) ** stage.gamma
        self._backlight = self._emitted = self._plain_emitted = self._error = self._worst_error = 0.0

    def add(self, shown: Shown) -> None:
        statistics = measure(sampling.sample(shown.frame, _DENSITY))
        shares = statistics.channel_histogram / statistics.channel_histogram.sum()
        # The level that would give the same light at the ceiling.
        seen = WHITE * (shown.levels_nits / self._stage.ceiling_nits) ** (1 / self._stage.gamma)
        error = float(shares @ (seen - LEVELS) ** 2)
        self.frames += 1
        self._error += error
        self._worst_error = max(self._worst_error, error)
        self._backlight += shown.backlight_nits
        self._emitted += float(shares @ shown.levels_nits)
        self._plain_emitted += float(shares @ self._plain_nits)
        white, grey = map(float, shown.levels_nits[[WHITE, GREY]])
        self.white.add(white, shown.time_s)
        self.grey.add(grey, shown.time_s)
        level = float(shares @ LEVELS)
        steps = np.rint(np.diff(seen).clip(0, 1) * _SLOPE_STEPS).astype(int)
        # A level's slope is its step from the one below. Black takes that of level 1.
        self._slopes += np.bincount(np.append(steps[0], steps), shares, _SLOPE_STEPS + 1)
        cut = self.moves.add(shown.whites[0][0], shares, shown.whites)
        whites = [nits for _, nits in shown.whites]
        means = level, shown.backlight_nits, white, grey, _psnr_db(error) or _EXACT_DB
        self.trace.add(shown.time_s, *means, min(whites), max(whites), cut)

    def figures(self, rate: float) -> dict[str, Any]:
        duration_s, moves = self.frames / rate, self.moves
        moves.end(duration_s)
        least_slope = int(self._slopes.cumsum().searchsorted(_FLATTEST_SHARE * self.frames)) / _SLOPE_STEPS
        saved = 1 - self._backlight / self.frames / self._stage.rest_nits
        light_saved = 1 - self._emitted / self._plain_emitted if self._plain_emitted else 0.0
        return {
            "frames": self.frames,
            "duration": round(duration_s, 3),
            "backlight_saved": None if self._stage.emissive else round(saved, 4) + 0.0,
            "light_saved": round(light_saved, 4) + 0.0,
            "psnr": _psnr_db(self._error / self.frames),
            "worst_psnr": _psnr_db(self._worst_error),
            "least_slope": least_slope,
            "writes": self._stage.writes,
            "cuts": moves.cuts,
            "slowest_arrival": round(moves.arrival.value, 3) if moves.cuts else None,
            "worst_excursion": round(moves.excursion.value, 4) if moves.cuts else None,
            "fastest_drift": round(moves.drift.value, 4),
            "white": self.white.figures(duration_s),
            "grey": self.grey.figures(duration_s),
        }


def _psnr_db(error: float) -> float | None:
    """Return the PSNR, or None for a picture with no error."""
    psnr_db = 10 * math.log10(WHITE**2 / max(error, 1e-12))
    return round(psnr_db, 2) if psnr_db < _EXACT_DB else None


def _change(before: float, after: float) -> float:
    return abs(after - before) / max(before, after, 1e-9)


def _in_a_second(times_s: deque[float], time_s: float) -> int:
    times_s.append(time_s)
    while times_s[0] <= time_s - 1 + 1e-6:
        times_s.popleft()
    return len(times_s)


def _merged(a: tuple[Any, Any], b: tuple[Any, Any]) -> tuple[Any, Any]:
    return np.minimum(a[0], b[0]), np.maximum(a[1], b[1])
