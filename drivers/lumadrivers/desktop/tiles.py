"""The ramps of a monitor that takes several connectors, as one."""

from dataclasses import dataclass

from lumadrivers.desktop import Ramp, Table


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
