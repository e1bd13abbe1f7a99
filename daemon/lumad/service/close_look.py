"""Finds the bright text that a sample can miss, on pictures where it may be read."""

import math
from collections.abc import Callable

from lumad.picture.motion import Motion
from lumad.picture.statistics import WHITE, Statistics
from lumad.service.runtime import Alarm, Runtime
from lumadrivers.desktop import Pixels

_FLAT_SHARE = 0.4  # of the pixels at one level: a page, even while it scrolls
_PACE_S, _MOVING_PACE_S = 0.5, 2.0  # between two looks
_NEARLY_WHITE = WHITE - 2


class CloseLook:
    """Fills in the statistics' `still_peak`, and calls `on_change` if it does so later."""

    def __init__(self, runtime: Runtime, brightest: Callable[[], int], on_change: Callable[[], None]) -> None:
        self._runtime = runtime
        self._brightest = brightest
        self._on_change = on_change
        self._alarm = Alarm(runtime, self._look_late)
        self._statistics: Statistics | None = None
        self.rest()

    def see(self, pixels: Pixels, statistics: Statistics) -> None:
        self._motion.see(pixels, self._runtime.now().steady_s)
        self._statistics = statistics
        self._look()

    def rest(self) -> None:
        self._alarm.cancel()
        self._motion = Motion()
        self._peak, self._looked_s = WHITE, -math.inf

    def _look(self) -> None:
        statistics, now_s = self._statistics, self._runtime.now().steady_s
        assert statistics
        moving = now_s < self._motion.until_s
        due_s = self._looked_s + (_MOVING_PACE_S if moving else _PACE_S)
        self._alarm.cancel()
        if moving and not _is_page(statistics):
            self._alarm.set(self._motion.until_s - now_s)
            return
        if statistics.peak >= _NEARLY_WHITE:
            self._peak = WHITE
        elif now_s >= due_s:
            self._peak, self._looked_s = self._brightest(), now_s
        else:  # until then, what was there is taken to be there still
            self._alarm.set((min(due_s, self._motion.until_s) if moving else due_s) - now_s)
        statistics.still_peak = max(self._peak, statistics.peak)

    def _look_late(self) -> None:
        self._look()
        self._on_change()


def _is_page(statistics: Statistics) -> bool:
    """One colour shows in the channels' histogram too. That is at hand, and rules most films out."""
    counts = statistics.channel_histogram
    return bool(3 * counts.max() >= _FLAT_SHARE * counts.sum()) and statistics.mode_share >= _FLAT_SHARE
