"""The ramps of a monitor that takes several connectors, as one."""

from concurrent.futures import Future
from dataclasses import dataclass

from lumadrivers.desktop import Ramp, Table


@dataclass(frozen=True)
class TiledRamp:
    """The first tile's table stands for all: they show one panel."""

    tiles: tuple[Ramp, ...]

    @property
    def method(self) -> str:
        return self.tiles[0].method

    @property
    def key(self) -> str:
        return self.tiles[0].key

    @property
    def polled(self) -> bool:
        return self.tiles[0].polled

    @property
    def most_loads_per_s(self) -> float:
        return self.tiles[0].most_loads_per_s / len(self.tiles)

    @property
    def arrival(self) -> Future[None] | None:
        return self.tiles[-1].arrival

    def read(self) -> Table:
        return self.tiles[0].read()

    def baseline_of(self, table: Table) -> Table:
        return self.tiles[0].baseline_of(table)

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
