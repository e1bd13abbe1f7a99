"""The modes, one file each. Pure: a mode keeps its own latch or filter, and does no I/O. Internal."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from lumad.modes.fixed import Fixed
from lumad.modes.wish import Settings, Wish
from lumad.modes.zones import Zones

if TYPE_CHECKING:  # lumactl reads the names below, and must not pay for numpy
    from lumad.picture.statistics import Statistics


class Mode(Protocol):
    watches_picture: bool

    def step(self, statistics: "Statistics | None", settings: Settings, now_s: float) -> Wish:
        """Decide from the latest frame, which is None when there is no picture to be had."""


MODES: dict[str, Callable[[], Mode]] = {
    "zones": Zones,
    "fixed": Fixed,
}
DEFAULT_MODE = "zones"
