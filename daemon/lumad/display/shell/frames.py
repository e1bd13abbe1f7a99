"""Turns a capture's pixels into events, and finds the bright text that a sample can miss."""

import math
from collections.abc import Callable

from lumad.display.events import CaptureFailed, Event, Frame
from lumad.modes.wish import Look
from lumad.picture.motion import Motion
from lumad.picture.statistics import WHITE, Statistics, measure
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm
from lumadrivers.desktop import FRAME_INTERVAL_S, SELDOM_INTERVAL_S, Capture, Pixels
from lumadrivers.errors import DriverError

_FLAT_SHARE = 0.4  # of the pixels at one level: a page, even while it scrolls
_PACE_S, _MOVING_PACE_S = 0.5, 2.0  # between two close looks
_NEARLY_WHITE = WHITE - 2


class Frames:
    def __init__(self, runtime: Runtime, capture: Capture, send: Callable[[Event], None]) -> None:
        self.capture = capture
        self._runtime = runtime
        self._send = send
        self._look = Look.NONE
        self._last: tuple[Pixels, Statistics] | None = None
        self._alarm = Alarm(runtime, self._deliver)
        self._motion, self._peak, self._looked_s = Motion(), WHITE, -math.inf

    def watch(self, look: Look) -> None:
        before, self._look = self._look, look
        self._alarm.cancel()
        self._motion, self._peak, self._looked_s = Motion(), WHITE, -math.inf
        if look is Look.NONE:
            self._last = None
            if before is not Look.NONE:
                self.capture.stop()
        elif before is Look.NONE or _interval_s(look) != _interval_s(before):
            self.capture.start(self._on_pixels, self._on_failure, _interval_s(look))
        if look is Look.CLOSE and self._last:
            self._on_pixels(self._last[0])

    def _on_pixels(self, pixels: Pixels) -> None:
        self._last = pixels, measure(pixels)
        if self._look is Look.CLOSE:
            self._motion.see(pixels, self._runtime.now().steady_s)
        self._deliver()

    def _on_failure(self, error: DriverError) -> None:
        self.watch(Look.NONE)
        self._send(CaptureFailed(error.problem))

    def _deliver(self) -> None:
        if self._last:
            statistics = self._closer(self._last[1]) if self._look is Look.CLOSE else self._last[1]
            self._send(Frame(statistics, self.capture.method))

    def _closer(self, statistics: Statistics) -> Statistics:
        """Add the brightest pixel of a picture that may be read. A look that must wait repeats the frame."""
        now_s, still_s = self._runtime.now().steady_s, self._motion.until_s
        moving = now_s < still_s
        due_s = self._looked_s + (_MOVING_PACE_S if moving else _PACE_S)
        self._alarm.cancel()
        if moving and not _is_page(statistics):
            self._alarm.set(still_s - now_s)
            return statistics
        if statistics.peak >= _NEARLY_WHITE:
            self._peak = WHITE
        elif now_s >= due_s:
            self._peak, self._looked_s = self._brightest(), now_s
        else:  # until then, what was there is taken to be there still
            self._alarm.set((min(due_s, still_s) if moving else due_s) - now_s)
        return statistics.with_still_peak(max(self._peak, statistics.peak))

    def _brightest(self) -> int:
        try:
            return self.capture.brightest()
        except DriverError:  # the next sample will report it; until then, take it that there is white text
            return WHITE


def _interval_s(look: Look) -> float:
    return SELDOM_INTERVAL_S if look is Look.SELDOM else FRAME_INTERVAL_S


def _is_page(statistics: Statistics) -> bool:
    """One colour shows in the channels' histogram too. That is at hand, and rules most films out."""
    counts = statistics.channel_histogram
    return bool(3 * counts.max() >= _FLAT_SHARE * counts.sum()) and statistics.mode_share >= _FLAT_SHARE
