"""Which control a backlight's stored codes belong to, and whether the monitor's input is believed."""

from dataclasses import dataclass

from lumadrivers.backlight.safety import BRIGHTNESS
from lumadrivers.mccs import BACKLIGHT_VCP_CODES


@dataclass(frozen=True)
class ControlRecord:
    """The defaults are what a display with no such record has been driven by."""

    vcp: int = BRIGHTNESS
    backwards: bool = False
    uncalibrated: bool = False  # its calibration was of another control, and has been set aside
    input_doubted: bool = False  # it has named an input from which it had been switched away

    def __post_init__(self) -> None:
        flags = (self.backwards, self.uncalibrated, self.input_doubted)
        if type(self.vcp) is not int or not all(isinstance(each, bool) for each in flags):
            raise ValueError("a value is of the wrong kind")
        if self.vcp not in BACKLIGHT_VCP_CODES:
            raise ValueError("a value is out of range")
