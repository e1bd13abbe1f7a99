"""Backlight drivers. Every call may block, so each runs on its device's own worker."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol, runtime_checkable

from lumadrivers.errors import Asleep

Awake = Callable[[], bool]

SDR_WHITE = "sdr-white"  # the control that takes a backlight's place in HDR
THROUGH_DESKTOP = "powerdevil"  # the control of a backlight that the desktop's own program writes for us


class Scale(Enum):
    """How the light follows the code."""

    LINEAR = auto()
    PERCEPTUAL = auto()  # equal steps of the code look equal
    AMD = auto()  # the curve of the firmware, which amdgpu applies


@dataclass(frozen=True)
class Reading:
    code: int | None  # None from a monitor whose readings cannot be believed
    max_code: int
    least_code: int = 0  # a code under it switches the light off
    nits: tuple[float, float] | None = None  # at the two ends, where the device counts in cd/m²
    scale: Scale = Scale.LINEAR
    # An end of the codes that work. It is given once, after a write that has met it.
    true_least: int | None = None
    true_most: int | None = None
    looks_dark: bool = False  # at a code that should be bright; a write finds out
    vcp: int | None = None  # the VCP code that was read, over DDC/CI
    strayed: bool = False  # the light may have left the code, as firmware can move it unannounced


@dataclass(frozen=True)
class Tuning:
    """What the config and the EDID say of a backlight, and its driver cannot find out."""

    reads_back: bool = True  # if not, each write is sent once and believed
    vcp: int | None = None  # the VCP code that is the backlight
    model_vcp: int | None = None  # the one that its model is known to have
    doubts_0x10: bool = False  # which may be the black level
    darkest_code: int | None = None  # only of a backlight that runs backwards


class Backlight(Protocol):
    @property
    def control(self) -> str:
        """The kind of control, as `status` names it."""

    @property
    def device(self) -> str:
        """Names the way to the backlight. Calls on one device never overlap."""

    @property
    def wears(self) -> bool:
        """Whether a write may go into memory that wears out. Such a backlight is never faded."""

    def read(self) -> Reading: ...

    def write(self, code: int) -> int:
        """Comes after a read. Returns the code at which the backlight then stands."""


@runtime_checkable
class Peekable(Protocol):
    """A backlight whose code can be had with no wait, and so with no worker."""

    def peek(self) -> int | None:
        """None if it cannot tell."""


@runtime_checkable
class Tunable(Protocol):
    def tuned(self, tuning: Tuning) -> Backlight:
        """A new driver for the same backlight."""


def tuned(backlight: Backlight, tuning: Tuning) -> Backlight:
    return backlight.tuned(tuning) if isinstance(backlight, Tunable) else backlight


def require_awake(awake: Awake) -> None:
    if not awake():
        raise Asleep("the monitor is asleep")
