"""Captures outputs when DAMAGE says that they changed, and never otherwise."""

import asyncio
import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from Xlib.ext import damage

from lumadrivers.desktop import FRAME_INTERVAL_S, Pixels
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.render import RenderSampler
from lumadrivers.errors import DriverError, Gone, NoAnswer

_SMALL_SHARE, _SMALL_INTERVAL_S = 0.005, 2.0
_MOST_CLOSE_ROWS = 540  # every fourth at 4K, where the smallest letters are twice as tall
_BAND_ROWS = 16  # that one request of a close look takes


class _Sampler(Protocol):
    method: str

    def sample(self) -> Pixels: ...

    def brightest(self, band: Area, row_step: int) -> int: ...

    def close(self) -> None: ...


@dataclass
class _Watch:
    on_frame: Callable[[Pixels], None]
    on_failure: Callable[[DriverError], None]
    changed: Area | None  # a box that holds all that was drawn since the last sample


class X11Capture:
    """One output's capture."""

    def __init__(self, watcher: "DamageWatcher", connection: Connection, area: Area) -> None:
        self.area = area
        self.method = RenderSampler.method
        self._watcher = watcher
        self._connection = connection
        self._sampler: _Sampler | None = None
        self._peaks: dict[tuple[Area, int], int] = {}  # by band and row step, until the band changes

    def start(self, on_frame: Callable[[Pixels], None], on_failure: Callable[[DriverError], None]) -> None:
        self._watcher.add(self, _Watch(on_frame, on_failure, self.area))

    def stop(self) -> None:
        self._watcher.remove(self)
        self._close_sampler()

    def brightest(self) -> int:
        """Takes every few rows whole, which meets each upright stroke, and then all rows of the best band.

        Typing costs one band, and a white that is still there costs nothing.
        """
        step = math.ceil(self.area.height / _MOST_CLOSE_ROWS)
        peaks = {}
        for band in self.area.bands(step * _BAND_ROWS):
            if 255 in self._peaks.values():
                return 255
            peaks[band] = self._peak(band, step)
        return self._peak(max(peaks, key=peaks.__getitem__), 1)

    def sample(self, changed: Area) -> Pixels:
        self._peaks = {key: peak for key, peak in self._peaks.items() if not key[0].overlap(changed)}
        if self.method == RenderSampler.method:
            try:
                self._sampler = self._sampler or RenderSampler(self._connection, self.area)
                return self._sampler.sample()
            except Gone:
                raise
            except DriverError:
                self._close_sampler()
        from lumadrivers.desktop.x11.screenshot import ScreenshotSampler  # most servers never need mss

        self.method = ScreenshotSampler.method
        self._sampler = self._sampler or ScreenshotSampler(self._connection.name, self.area)
        return self._sampler.sample()

    def _peak(self, band: Area, row_step: int) -> int:
        if self._sampler is None:
            raise NoAnswer("nothing has been captured yet")
        if (band, row_step) not in self._peaks:
            self._peaks[band, row_step] = self._sampler.brightest(band, row_step)
        return self._peaks[band, row_step]

    def _close_sampler(self) -> None:
        sampler, self._sampler = self._sampler, None
        if sampler:
            with contextlib.suppress(DriverError):
                sampler.close()


class DamageWatcher:
    """Holds the screen's one damage object, for as long as some output is watched."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._watches: dict[X11Capture, _Watch] = {}
        self._damage: int | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._captured_s = -math.inf

    def add(self, capture: X11Capture, watch: _Watch) -> None:
        self._watches[capture] = watch
        self._schedule()

    def remove(self, capture: X11Capture) -> None:
        self._watches.pop(capture, None)
        if not self._watches and self._damage is not None:
            unwanted, self._damage = self._damage, None
            with contextlib.suppress(DriverError), self._connection.requests() as display:
                display.damage_destroy(unwanted)
                display.sync()

    def damaged(self, area: Area) -> None:
        for capture, watch in self._watches.items():
            if part := capture.area.overlap(area):
                watch.changed = part.joined(watch.changed or part)
        # Damage outside every output is cleared too, or its box would grow over them.
        self._schedule()

    def _schedule(self) -> None:
        """A cursor or a line of text hardly moves the statistics, so those can wait."""
        if not self._watches:
            return
        large = any(
            watch.changed and watch.changed.pixels >= _SMALL_SHARE * capture.area.pixels
            for capture, watch in self._watches.items()
        )
        due_s = self._captured_s + (FRAME_INTERVAL_S if large else _SMALL_INTERVAL_S)
        if self._timer is None or due_s < self._timer.when():
            if self._timer:
                self._timer.cancel()
            self._timer = self._connection.loop.call_at(due_s, self._capture)

    def _capture(self) -> None:
        # First of all: any report from here on must bring another round, or its damage is never
        # cleared, and the server reports no more.
        self._timer = None
        if not self._watches:
            return
        self._captured_s = self._connection.loop.time()
        try:
            self._clear_damage()
        except DriverError:
            return  # the server is gone, which the connection reports
        for capture, watch in list(self._watches.items()):
            if watch.changed and capture in self._watches:
                changed, watch.changed = watch.changed, None
                try:
                    pixels = capture.sample(changed)
                except DriverError as error:
                    watch.on_failure(error)
                else:
                    watch.on_frame(pixels)

    def _clear_damage(self) -> None:
        """Comes before the sample: whatever is drawn from here on is reported anew, so nothing is missed."""
        with self._connection.requests() as display:
            if self._damage is None:
                display.damage_query_version()
                self._damage = self._connection.root.damage_create(damage.DamageReportBoundingBox)
            display.damage_subtract(self._damage)
            methods = {capture.method for capture, watch in self._watches.items() if watch.changed}
            if methods != {RenderSampler.method}:
                display.sync()  # otherwise the sample's own round trip sends it
