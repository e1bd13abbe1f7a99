"""The modes, one file each. Pure: a mode keeps its own latch or filter, and does no I/O. Internal."""

import importlib
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:  # lumactl reads the names below, and must not pay for numpy
    from lumad.modes.wish import Abilities, Look, Settings, Wish
    from lumad.picture.statistics import Statistics


class Mode(Protocol):
    def look(self, display: "Abilities") -> "Look": ...

    def step(self, statistics: "Statistics | None", settings: "Settings", now_s: float) -> "Wish":
        """Decide from the latest frame, which is None when there is no picture to be had."""


# Each is the class of that name, in the file of that name.
MODES = ("auto", "zones", "average", "saver", "comfort", "oled", "fixed")
DEFAULT_MODE = "auto"


def create(name: str) -> Mode:
    mode: Mode = getattr(importlib.import_module(f"{__name__}.{name}"), name.title())()
    return mode
