"""One output's capture: by RENDER or else by mss, whenever the screen's damage calls for it."""

import contextlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lumadrivers.desktop import FRAME_INTERVAL_S, WHITE, OnFailure, OnFrame, Pixels, sampling
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.damage import DamageWatcher
from lumadrivers.desktop.x11.render import RenderSampler
from lumadrivers.errors import DriverError, Gone, NoAnswer, Stalled

if TYPE_CHECKING:
    from lumadrivers.desktop.x11.screenshot import ScreenshotSampler


class X11Capture:
    def __init__(self, watcher: DamageWatcher, connection: Connection, area: Area) -> None:
        self.area = area
        self.method = RenderSampler.method
        self._watcher = watcher
        self._connection = connection
        self._sampler: RenderSampler | ScreenshotSampler | None = None
        self._peaks: dict[tuple[Area, int], int] = {}  # by band and row step, until the band changes

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        self._watcher.add(self, on_frame, on_failure, interval_s)

    def pace(self, interval_s: float) -> None:
        self._watcher.pace(self, interval_s)

    def stop(self) -> None:
        self._watcher.remove(self)
        self._close_sampler()

    def brightest(self) -> int:
        """Takes every few rows whole, which meets each upright stroke, and then all rows of the best band.

        Typing costs one band, and a white that is still there costs nothing.
        """
        step, rows = sampling.close_look(self.area.height)
        peaks = {}
        for band in self.area.bands(rows):
            if WHITE in self._peaks.values():
                return WHITE
            peaks[band] = self._peak(band, step)
        return self._peak(max(peaks, key=peaks.__getitem__), 1)

    @property
    def requests(self) -> Sequence[bytes]:
        """Those that fetch its sample in one reply, if it has any."""
        return self._sampler.requests if self._sampler else ()

    def sample(self, changed: Area, reply: memoryview | None) -> Pixels:
        """With no reply to its requests, it asks by itself."""
        self._peaks = {key: peak for key, peak in self._peaks.items() if not key[0].overlap(changed)}
        if self.method == RenderSampler.method:
            try:
                self._sampler = self._sampler or RenderSampler(self._connection, self.area)
                return self._sampler.sample(reply)
            except (Gone, Stalled):
                raise
            except DriverError:
                self._close_sampler()
        from lumadrivers.desktop.x11.screenshot import ScreenshotSampler  # most servers never need mss

        self.method = ScreenshotSampler.method
        self._sampler = self._sampler or ScreenshotSampler(self._connection, self.area)
        return self._sampler.sample(None)

    def _peak(self, band: Area, row_step: int) -> int:
        if self._sampler is None:
            raise NoAnswer("nothing has been captured yet")
        if (band, row_step) not in self._peaks:
            try:
                self._peaks[band, row_step] = self._sampler.brightest(band, row_step)
            except Stalled:
                self._connection.when_answering(self._watcher.start_over)
                raise
        return self._peaks[band, row_step]

    def _close_sampler(self) -> None:
        sampler, self._sampler = self._sampler, None
        if sampler:
            with contextlib.suppress(DriverError):
                sampler.close()
