"""Turns a capture's pixels into events, and finds the bright text that a sample can miss."""

import math
from collections.abc import Callable

from lumad.display.events import CaptureFailed, Event, Frame
from lumad.modes.wish import Look
from lumad.picture import bars
from lumad.picture.change import Change
from lumad.picture.motion import REST_S, Motion
from lumad.picture.statistics import WHITE, Statistics, measure
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm
from lumadrivers.desktop import FILM_INTERVAL_S, FRAME_INTERVAL_S, SELDOM_INTERVAL_S, Capture, Pixels
from lumadrivers.desktop.tiles import TiledCapture
from lumadrivers.errors import DriverError

# Of the pixels at one level, which make a page around a film. A film has much black of its own.
_PAPER_SHARE, _BLACK_PAPER_SHARE, _BLACK = 0.15, 0.4, 16
_PACE_S, _MOVING_PACE_S = 0.5, 2.0  # between two close looks
_FILM_AFTER_S = 3.0  # for which the picture must have moved, to be no animation
# A frame of a film is no news if its mean is within so many levels of the last one sent, for so long.
_ALIKE, _ALIKE_S = 3.0, 1.5
_TILES_S = 0.03  # in which the other tiles tell of the same change
_NEARLY_WHITE = WHITE - 2


class Frames:
    def __init__(self, runtime: Runtime, capture: Capture, send: Callable[[Event], None]) -> None:
        self.capture = capture
        self._runtime = runtime
        self._send = send
        self._look = Look.NONE
        self._pixels: Pixels | None = None
        self._last: Statistics | None = None
        self._seen_s = -math.inf
        self._sent: tuple[Statistics, float] | None = None  # and when
        self._film_since_s, self._slow = math.inf, False
        self._rest_s = math.inf  # that the alarm was last set for
        self._rest, self._close_look = Alarm(runtime, self._on_rest), Alarm(runtime, self._deliver)
        self._motion, self._peak, self._looked_s = Motion(), WHITE, -math.inf
        self._all_tiles = Alarm(runtime, self._on_all_tiles)
        self._tiles: Pixels | None = None

    def watch(self, look: Look) -> None:
        before, self._look = self._look, look
        self._rest.cancel()
        self._close_look.cancel()
        self._motion, self._peak, self._looked_s = Motion(), WHITE, -math.inf
        self._pace(film=False)
        if look is Look.NONE:
            self._pixels = self._last = self._sent = self._tiles = None
            if before is not Look.NONE:
                self.capture.stop()
        elif before is Look.NONE or _interval_s(look) != _interval_s(before):
            on_frame = self._on_tile if isinstance(self.capture, TiledCapture) else self._on_pixels
            self.capture.start(on_frame, self._on_failure, _interval_s(look))
        if look is Look.CLOSE and self._pixels is not None:
            self._on_pixels(self._pixels)

    def _on_tile(self, pixels: Pixels) -> None:
        self._tiles = pixels
        if not self._all_tiles.pending:
            self._all_tiles.set(_TILES_S)

    def _on_all_tiles(self) -> None:
        if self._tiles is not None:
            self._on_pixels(self._tiles)

    def _on_pixels(self, pixels: Pixels) -> None:
        now_s = self._runtime.now().steady_s
        known = (
            self._last.crop if self._last and now_s - self._seen_s < REST_S + self._lag_s else bars.NO_BARS
        )
        frame = measure(pixels, bars.find(pixels, known))
        self._pixels, self._last, self._seen_s = pixels, frame, now_s
        if self._look is not Look.SAMPLE:
            frame.note(self._motion.see(frame, now_s))
            self._pace(frame.change.film)
            self._await_rest(now_s)
        if self._is_news(frame):
            self._deliver_new(frame.change)

    def _is_news(self, frame: Statistics) -> bool:
        """Between its cuts, a film moves the light of the slower looks only by seconds of creeping."""
        if not (self._look.is_seldom and self._sent and frame.change.film) or frame.change.film_cut:
            return True
        sent, sent_s = self._sent
        alike = frame.change == sent.change and abs(frame.mean - sent.mean) < _ALIKE
        return not alike or self._seen_s - sent_s >= _ALIKE_S

    @property
    def _lag_s(self) -> float:
        """By which a picture that still moves may be late to show that."""
        return FILM_INTERVAL_S * self._slow

    def _pace(self, film: bool) -> None:
        self._film_since_s = min(self._film_since_s, self._seen_s) if film else math.inf
        slow = self._look is Look.WINDOWS and self._seen_s - self._film_since_s >= _FILM_AFTER_S
        if slow != self._slow:
            self._slow = slow
            self.capture.pace(FILM_INTERVAL_S if slow else _interval_s(self._look))

    def _await_rest(self, now_s: float) -> None:
        """Each frame of a film puts the rest off. The alarm may ring early, if that is after the next one."""
        due_s = self._motion.rest_due_s + self._lag_s
        if due_s == math.inf:
            self._rest.cancel()
        elif not (self._rest.pending and now_s + REST_S / 2 + self._lag_s < self._rest_s <= due_s):
            self._rest_s = due_s
            self._rest.set(due_s - now_s)

    def _on_rest(self) -> None:
        if self._rest_s < self._motion.rest_due_s + self._lag_s:
            self._await_rest(self._runtime.now().steady_s)
        elif self._last:
            self._last = self._last.again(self._motion.rest())
            self._pace(film=False)
            self._deliver_new(self._last.change)

    def _on_failure(self, error: DriverError) -> None:
        self.watch(Look.NONE)
        self._send(CaptureFailed(error.problem))

    def _deliver_new(self, change: Change) -> None:
        if change.cut:  # what the last close look found is gone
            self._looked_s = -math.inf
        self._deliver()

    def _deliver(self) -> None:
        if self._last:
            statistics = self._closer(self._last) if self._look is Look.CLOSE else self._last
            self._sent = statistics, self._seen_s
            self._send(Frame(statistics, self.capture.method))

    def _closer(self, statistics: Statistics) -> Statistics:
        """Add the brightest pixel of a picture that may be read. A look that must wait repeats the frame."""
        now_s, change = self._runtime.now().steady_s, statistics.change
        due_s = self._looked_s + (_MOVING_PACE_S if change.film else _PACE_S)
        self._close_look.cancel()
        if change.film and not _is_page(statistics):
            return statistics
        if statistics.peak >= _NEARLY_WHITE:
            self._peak = WHITE
        elif now_s >= due_s:
            self._peak, self._looked_s = self._brightest(), now_s
        else:  # until then, what was there is taken to be there still
            self._close_look.set(due_s - now_s)
        return statistics.again(change, max(self._peak, statistics.peak))

    def _brightest(self) -> int:
        try:
            return self.capture.brightest()
        except DriverError:  # the next sample will report it; until then, take it that there is white text
            return WHITE


def _interval_s(look: Look) -> float:
    return SELDOM_INTERVAL_S if look.is_seldom else FRAME_INTERVAL_S


def _is_page(statistics: Statistics) -> bool:
    return statistics.mode_share >= (_PAPER_SHARE if statistics.mode > _BLACK else _BLACK_PAPER_SHARE)
