"""Finds the monitors that are there, and the way to each one's backlight."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lumadrivers.backlight import Backlight
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.problems import Why

if TYPE_CHECKING:
    from lumadrivers.monitors.router import Router


@dataclass(frozen=True)
class Monitor:
    connector: str  # the kernel's name, such as HDMI-A-1; that of its bus or device if it has none
    connector_id: int | None
    edid: bytes
    backlight: Backlight | None
    why_no_backlight: Why = ""
    internal: bool = False  # a laptop's own panel
    name: str = ""  # for a monitor with no EDID
    second_panel: bool = False  # a laptop's, beside the main one
    power_saving: int | None = None  # over 0, amdgpu changes the backlight with the picture
    enabled: bool = True  # the kernel sends it a picture
    hidden: str = ""  # why it is no display
    why_no_ramp: str = ""  # where the graphics device takes a ramp and does nothing with it
    driven_by: str = ""  # the desktop's program that has, or may have, its backlight
    source: Hashable = field(default=None, repr=False)  # the connector or device that it was found by
    router: "Router | None" = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Answer:
    """Who a device last said that it is, and how often it has failed to say so since."""

    identity: Identity = field(default_factory=Identity)
    misses: int = 0


def natural_order(name: str) -> list[str]:
    """A key that sorts DP-9 before DP-10."""
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
