"""The ramps and the captures of a monitor that takes several connectors, as one."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lumadrivers.desktop import FRAME_INTERVAL_S, Capture, OnFailure, OnFrame, Pixels, Ramp, Table


@dataclass
class TiledCapture:
    """The tiles' samples side by side. A change of several tiles gives a frame for each."""

    tiles: tuple[Capture, ...]

    def __post_init__(self) -> None:
        self.method = self.tiles[0].method

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        samples: dict[int, Pixels] = {}

        def on_tile(number: int, pixels: Pixels) -> None:
            samples[number] = pixels
            if len(samples) == len(self.tiles):
                rows = min(map(len, samples.values()))
                on_frame(np.hstack([_thinned(samples[each], rows) for each in sorted(samples)]))

        for number, tile in enumerate(self.tiles):
            tile.start(partial(on_tile, number), on_failure, interval_s)

    def pace(self, interval_s: float) -> None:
        for tile in self.tiles:
            tile.pace(interval_s)

    def stop(self) -> None:
        for tile in self.tiles:
            tile.stop()

    def brightest(self) -> int:
        return max(tile.brightest() for tile in self.tiles)


def _thinned(pixels: Pixels, rows: int) -> Pixels:
    return pixels[np.arange(rows) * len(pixels) // rows]


@dataclass
class TiledRamp(Ramp):
    """The first tile's table stands for all: they show one panel."""

    tiles: tuple[Ramp, ...]

    def __post_init__(self) -> None:
        first = self.tiles[0]
        self.method, self.key, self.polled = first.method, first.key, first.polled
        self.most_loads_per_s = first.most_loads_per_s / len(self.tiles)
        self.arrival = self.tiles[-1].arrival

    def read(self) -> Table:
        return self.tiles[0].read()

    def baseline_of(self, table: Table) -> Table:
        return self.tiles[0].baseline_of(table)

    def is_profile(self, baseline: Table) -> bool:
        return self.tiles[0].is_profile(baseline)

    def take_new_profile(self) -> Table | None:
        profiles = [tile.take_new_profile() for tile in self.tiles]
        return profiles[0]

    def load(self, table: Table) -> None:
        for tile in self.tiles:
            tile.load(table)

    def is_ours(self, table: Table) -> bool:
        return self.tiles[0].is_ours(table)

    def lend(self, table: Table) -> None:
        self.tiles[0].lend(table)

    def release(self, baseline: Table) -> None:
        for tile in self.tiles:
            tile.release(baseline)
