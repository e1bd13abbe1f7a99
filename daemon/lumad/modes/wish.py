"""What every mode is given and what it answers."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from lumad.light.panel import DEFAULT_GAMMA
from lumad.light.tone import UNCHANGED, Tone
from lumad.modes.settings import ModeSettings


class Look(Enum):
    """How much a mode needs to see."""

    NONE = auto()
    SELDOM = auto()  # a sample, at a slower pace: enough for a mode that does not glide
    SAMPLE = auto()
    CLOSE = auto()  # the statistics' `still_peak` too


@dataclass(frozen=True)
class Abilities:
    """What the display can do at this moment."""

    has_ramp: bool = True
    has_backlight: bool = True
    wears: bool = False  # its backlight has a write budget
    oled: bool = False
    gamma: float = DEFAULT_GAMMA  # of the light against the picture's levels


@dataclass(frozen=True)
class Settings:
    ceiling_nits: float
    modes: ModeSettings = field(default_factory=ModeSettings)
    display: Abilities = Abilities()


class Wish(NamedTuple):
    white_nits: float  # at full drive, which the tone map may not reach
    reason: str  # why the light is what it is; changes only when the decision does
    evidence: str = ""  # what this very frame showed
    zone: str | None = None
    flag: int | None = None
    tone: Tone = UNCHANGED
    compensate: bool = False  # raise the pixels, so that the picture looks as it would at the ceiling
    heading_nits: float | None = None  # where a white that moves continuously will end on this picture
    hindrance: str = ""  # why the mode cannot act on this display
    unfinished: bool = False  # it will change with time alone, so ask again soon
    rest_s: float = math.inf  # otherwise, the time after which it will change with no new frame
    lowering: float = 1.0  # a factor in `white_nits` that must go unseen, so no rationed write may make it

    def acts_like(self, other: "Wish") -> bool:
        """Whether it asks the same of the controls, and gives the same reason."""
        same = (self.white_nits, self.reason, self.tone) == (other.white_nits, other.reason, other.tone)
        return same and (self.heading_nits == self.white_nits) == (other.heading_nits == other.white_nits)


def without_picture(settings: Settings) -> Wish:
    return Wish(settings.ceiling_nits, "no picture to adapt to: at the ceiling")


def percent(share: float) -> str:
    return f"{share * 100:.0f} % of the ceiling"
