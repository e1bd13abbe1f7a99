"""What a display is connected to, as plain values. The drivers themselves stay in the shell."""

from dataclasses import dataclass, field
from enum import Flag, auto

from lumadrivers.desktop import DIMMER_IDLE_S
from lumadrivers.desktop.controls import Sharing
from lumadrivers.edid import Edid
from lumadrivers.problems import Why


@dataclass(frozen=True)
class BacklightKind:
    control: str
    wears: bool
    peekable: bool = False  # its code can be had with no wait


@dataclass(frozen=True)
class RampKind:
    method: str
    polled: bool
    most_loads_per_s: float


@dataclass(frozen=True)
class CaptureKind:
    method: str


@dataclass(frozen=True)
class Hardware:
    """A problem in the place of a backlight, a ramp or a capture says why there is none."""

    id: str
    connector: str
    name: str
    output: str | None
    edid: Edid | None = field(repr=False)  # it holds the serial number
    internal: bool
    hdr: bool
    backlight: BacklightKind | Why
    ramp: RampKind | Why
    capture: CaptureKind | Why
    capture_refused: bool = False  # by the user
    sharing: Sharing | None = None
    dims_after_s: float = DIMMER_IDLE_S
    has_ddc: bool = False  # lumad has a way to the monitor's input and volume
    second_panel: bool = False  # a laptop's, beside the one that its keys are for
    saves_power: bool = False  # the graphics driver changes the backlight with the picture, unseen
    kin: tuple[tuple[str, bool], ...] = field(default=(), repr=False)  # as a Pair's

    @property
    def main_panel(self) -> bool:
        return self.internal and not self.second_panel

    @property
    def has_ramp(self) -> bool:
        return isinstance(self.ramp, RampKind)

    @property
    def cable(self) -> str:
        """Many monitors have a product code for each input, which so tells of a cable that has moved."""
        return f"{self.connector} {self.edid.product if self.edid else ''}"

    @property
    def oled(self) -> bool:
        return self.edid is not None and self.edid.known_oled


class Driver(Flag):
    """Names the drivers that the shell has replaced."""

    BACKLIGHT = auto()
    RAMP = auto()
    CAPTURE = auto()
    SLIDER = auto()
