"""When an output is captured: at once, and then only after a change."""

import asyncio
import math
from collections.abc import Callable

import numpy as np

from lumadrivers.desktop import FILM_INTERVAL_S, FRAME_INTERVAL_S, OnFailure, OnFrame, Pixels, cosmic
from lumadrivers.desktop.wayland import hyprland
from lumadrivers.desktop.wayland.frames.copier import Copier
from lumadrivers.desktop.wayland.frames.strips import FilmTimer, Strips
from lumadrivers.desktop.wayland.screen import Screen
from lumadrivers.errors import DriverError, NoAccess, NoAnswer, Unsupported

_CALM_S = 0.3  # with no frame, after which a burst of changes is over
_PROBE_S = 10.0
_STILL_SHARE = 0.1  # of the time for which the picture has been still, that a polled capture waits
# wlroots can forget a forced redraw that meets a change of mode. A slow compositor gets ever more time.
_REMINDERS_S = (1.0, 2.0, 4.0)


class WaylandCapture:
    """An output that is switched off fails its captures, and no event tells when it is on again.

    So after a failure it tries now and then, started or not, and calls `on_recovered` when it has a frame.
    """

    def __init__(self, screen: Screen, kind: type[Copier], on_recovered: Callable[[], None]) -> None:
        self.method = kind.method
        self._loop = screen.connection.loop
        self._screen = screen
        self._copier = self._whole = kind(screen, self._on_done)
        self._strips, self._film = Strips(screen, self._on_done), FilmTimer()
        self._any_film, self._in_film = FilmTimer(), False  # also one that is looked at closely
        self._on_recovered = on_recovered
        self._listeners: tuple[OnFrame, OnFailure] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._last: Pixels | None = None
        self._delivered_s, self._interval_s = -math.inf, FRAME_INTERVAL_S
        self._forced = self._after_forced = False  # whether this frame, or the one before, was asked at once
        self._retrying = self._failing = self._closed = False
        self._may_be_denied = hyprland.is_running(screen.connection)  # until a real picture has come
        self._polled = bool(screen.connection.version(cosmic.OWN_PROTOCOL))  # it never waits for a change
        self._changed_s = 0.0

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        if not self._closed:
            self._listeners, self._interval_s = (on_frame, on_failure), interval_s
            self._leave_strips()
            self._request(True)

    def pace(self, interval_s: float) -> None:
        self._interval_s = interval_s

    def stop(self) -> None:
        self._listeners = self._last = None
        self._in_film = False
        self._rest()

    def brightest(self) -> int:
        """Strips can miss a letter, so a picture that is looked at closely is taken whole from then on."""
        self._film.restart()
        if self._copier is self._strips:
            self.refresh()
        if self._last is None or self._whole.buffer is None:
            raise NoAnswer("no whole picture has been captured yet")
        return self._whole.buffer.brightest()

    def refresh(self) -> None:
        """Take a new frame, as the output may look different without having been drawn on."""
        if self._listeners or self._failing:
            self._leave_strips()
            self._request(True)

    def probe(self) -> None:
        """Try a capture now, as the output may be on again."""
        if self._failing:
            self._request(True)

    def close(self) -> None:
        self._closed, self._failing = True, False
        self.stop()

    def _rest(self) -> None:
        self._cancel_timer()
        self._leave_strips()
        self._whole.close()
        if self._failing:
            self._at(self._loop.time() + _PROBE_S, self.probe)

    def _leave_strips(self) -> None:
        self._copier = self._whole
        self._strips.close()
        self._film.restart()

    def _request(self, at_once: bool, unsure: bool = False, reminders: int = 0) -> None:
        """Ask for a frame. `unsure` says that the picture may have changed, unreported, since the last."""
        self._cancel_timer()
        self._after_forced, self._forced = self._forced, at_once
        if unsure:
            self._at(self._loop.time() + _CALM_S, lambda: self._request(True))
        elif at_once and reminders < len(_REMINDERS_S):
            due_s = self._loop.time() + _REMINDERS_S[reminders]
            self._at(due_s, lambda: self._request(True, reminders=reminders + 1))
        self._copier.request(at_once)

    def _on_done(self, error: DriverError | None) -> None:
        if error is None:
            self._at(self._delivered_s + self._interval_s, self._deliver)
        elif self._retrying or self._failing:
            self._at(0, lambda: self._fail(error))
        else:  # a change of mode fails one frame
            self._retrying = True
            self._leave_strips()
            self._at(self._loop.time() + FRAME_INTERVAL_S, lambda: self._request(True))

    def _fail(self, error: DriverError) -> None:
        self._retrying, self._failing = False, not isinstance(error, Unsupported)
        self._rest()
        if self._listeners:
            self._listeners[1](error)

    def _deliver(self) -> None:
        copier, recovered = self._copier, self._failing
        if copier.buffer is None:
            self._rest()
            return
        transform = self._screen.transform if copier.transform is None else copier.transform
        pixels = copier.buffer.sample(transform, copier.y_inverted)
        if self._may_be_denied and hyprland.is_denial(pixels, copier.buffer.brightest()):
            self._fail(NoAccess(hyprland.DENIED))
            return
        self._retrying = self._failing = self._may_be_denied = False
        if recovered:
            self._on_recovered()
        if self._listeners is None:
            self._rest()
            return
        before, self._last, self._delivered_s = self._last, pixels, self._loop.time()
        self._ask_again(before, pixels)
        self._listeners[0](pixels)

    def _ask_again(self, before: Pixels | None, pixels: Pixels) -> None:
        copier, due_s = self._copier, self._delivered_s + self._interval_s
        if self._polled:
            if before is None or not np.array_equal(pixels, before):
                self._changed_s = self._delivered_s
            wait_s = min(_STILL_SHARE * (self._delivered_s - self._changed_s), FILM_INTERVAL_S)
            due_s = max(due_s, self._delivered_s + wait_s)
        if copier is self._strips:
            self._whole.close()
            if before is not None and np.array_equal(pixels, before):
                self._leave_strips()
            self._at(due_s, lambda: self._request(True))
        elif self._strips.suit and self._film.see(before, pixels, self._delivered_s):
            self._at(due_s, self._begin_strips)
        elif copier.holds_output and self._film_plays(before, pixels):
            copier.let_go()
            self._at(due_s, lambda: self._request(True))
        elif self._forced and not copier.remembers_damage:
            self._request(False)  # with no pause, in which a change could be lost
        else:
            # A forced frame can itself count as damage. To follow that up with another would never end.
            echo = self._after_forced and before is not None and np.array_equal(pixels, before)
            unsure = not (copier.remembers_damage or echo)
            self._at(due_s, lambda: self._request(False, unsure))

    def _film_plays(self, before: Pixels | None, pixels: Pixels) -> bool:
        """A film lasts until two samples are the same."""
        if self._in_film:
            self._in_film = before is not None and not np.array_equal(pixels, before)
        else:
            self._in_film = self._any_film.see(before, pixels, self._delivered_s)
        return self._in_film

    def _begin_strips(self) -> None:
        self._copier = self._strips
        self._request(True)

    def _at(self, time_s: float, action: Callable[[], None]) -> None:
        self._cancel_timer()
        self._timer = self._loop.call_at(max(time_s, 0), action)

    def _cancel_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
