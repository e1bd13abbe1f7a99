"""Finds the monitors that are there, and the way to each one's backlight."""

from dataclasses import dataclass

from lumadrivers.backlight import Backlight


@dataclass(frozen=True)
class Monitor:
    connector: str  # the kernel's name, such as HDMI-A-1; that of its bus or device if it has none
    connector_id: int | None
    edid: bytes
    backlight: Backlight | None
    why_no_backlight: str = ""
    internal: bool = False  # a laptop's own panel
    name: str = ""  # for a monitor with no EDID
