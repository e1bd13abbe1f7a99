"""A film on a large output, by one thin region of wlr-screencopy for each row of the sample."""

import math

import numpy as np

from lumadrivers.desktop import SAMPLE_SHORT, Pixels
from lumadrivers.desktop.wayland.connection import Remote
from lumadrivers.desktop.wayland.frames.buffer import Offers
from lumadrivers.desktop.wayland.frames.copier import OnDone
from lumadrivers.desktop.wayland.frames.screencopy import MANAGER, NO_CURSOR, VERSION, Screencopy
from lumadrivers.desktop.wayland.screen import Screen

_OF_WLROOTS = "zwlr_export_dmabuf_manager_v1"  # other compositors draw the output anew for each region
_LEAST_PIXELS = 2**22  # a smaller frame is cheaper whole. 3440 x 1440 has more, and 2560 x 1440 fewer
_LEAST_SHARE = 0.02  # of the sample's points, that a frame of film changes
_LONGEST_GAP_S, _FILM_AFTER_S = 1.0, 3.0


class Strips(Screencopy):
    """Rows can be 2 levels off on lines of text, so a picture that comes to rest is taken whole again."""

    _parts = SAMPLE_SHORT

    def __init__(self, screen: Screen, on_done: OnDone) -> None:
        super().__init__(screen, on_done)
        self._strips: list[Remote] = []

    @property
    def suit(self) -> bool:
        """Whether they suit the output as it is now."""
        width, height = self._screen.mode
        large = width > height and width * height >= _LEAST_PIXELS
        offered = self.offered(self._connection) and bool(self._connection.version(_OF_WLROOTS))
        return large and self._screen.transform == 0 and offered

    def request(self, at_once: bool) -> None:
        """Always at once, as the first strip to be copied would use the damage up."""
        self.cancel()
        manager, (width, height) = self._connection.shared(MANAGER, VERSION), self._screen.place[2:]
        offered: set[tuple[int, ...]] = set()
        left = SAMPLE_SHORT

        def copy() -> None:
            offers: Offers = {code: (across, down, stride) for code, across, down, stride in offered}
            if len(offers) < len(offered):  # the mode has changed between two strips
                self._failed()
            elif buffer := self._fit(offers):
                for strip, part in zip(self._strips, buffer.parts, strict=True):
                    strip.send("copy", part)

        def ready(*_time: int) -> None:
            nonlocal left
            if not (left := left - 1):
                self._ready()

        for row in range(SAMPLE_SHORT):
            region = 0, int((row + 0.5) * height / SAMPLE_SHORT), width, 1
            strip = manager.make("capture_output_region", NO_CURSOR, self._screen.output, *region)
            self._strips.append(
                strip.on(buffer=lambda *offer: offered.add(offer), ready=ready, failed=self._failed)
            )
        self._strips[-1].on(buffer_done=copy)

    def cancel(self) -> None:
        while self._strips:
            self._strips.pop().send("destroy")


class FilmTimer:
    """Tells when the samples have been those of a film for long enough that a change of copier pays."""

    def __init__(self) -> None:
        self._since_s = self._moved_s = -math.inf

    def restart(self) -> None:
        self._moved_s = -math.inf

    def see(self, before: Pixels | None, after: Pixels, now_s: float) -> bool:
        comparable = before is not None and before.shape == after.shape
        if not comparable or np.count_nonzero(before != after) < _LEAST_SHARE * after.size:
            self.restart()
        else:
            if now_s - self._moved_s > _LONGEST_GAP_S:
                self._since_s = now_s
            self._moved_s = now_s
        return self._moved_s - self._since_s >= _FILM_AFTER_S
