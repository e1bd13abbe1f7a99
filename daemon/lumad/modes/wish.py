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
    CUTS = auto()  # a sample and its `change`, at a slower pace: enough for a mode that does not glide
    WINDOWS = auto()  # the same, but a film only once a second, as no cut inside it counts
    SAMPLE = auto()
    CLOSE = auto()  # the statistics' `change` and `still_peak` too

    @property
    def is_seldom(self) -> bool:
        return self in (Look.CUTS, Look.WINDOWS)


@dataclass(frozen=True)
class Abilities:
    """What the display can do at this moment."""

    has_ramp: bool = True
    has_backlight: bool = True
    wears: bool = False  # its backlight has a write budget
    oled: bool = False
    gamma: float = DEFAULT_GAMMA  # of the light against the picture's levels
    rationed: bool = False  # its ramp takes only a few loads a second
    saves_power: bool = False  # the graphics driver does what `saver` would


class User(NamedTuple):
    """What the desktop has told of its user, to a mode that awaits them."""

    input_s: float = -math.inf  # when they last used a key or the pointer
    watched: bool = False  # their next input will be told, so silence means that there is none


@dataclass(frozen=True)
class Settings:
    ceiling_nits: float
    modes: ModeSettings = field(default_factory=ModeSettings)
    display: Abilities = Abilities()
    user: User = field(default_factory=User)
    levels: tuple[float, ...] = ()  # of the zones, as shares of the ceiling, where they are learnt
    chosen: object = None  # differs after each choice of a ceiling by the user
    steady: bool = False  # by a rule


class Wish(NamedTuple):
    white_nits: float  # at full drive, which the tone map may not reach
    reason: str  # why the light is what it is; changes only when the decision does
    evidence: str = ""  # what this very frame showed
    zone: str | None = None
    flag: int | None = None
    tone: Tone = UNCHANGED
    compensate: bool = False  # raise the pixels, so that the picture looks as it would at the ceiling
    knee_top: float = 0.0  # the level, from 0 to 1, up to which raised pixels must stay apart
    heading_nits: float | None = None  # where a white that follows the picture is going
    at_cut: bool = False  # the picture has just changed so much that it hides a quick move
    hindrance: str = ""  # why the mode cannot act on this display
    unfinished: bool = False  # it will change with time alone, so ask again soon
    rest_s: float = math.inf  # otherwise, the time after which it will change with no new frame
    awaits_user: bool = False  # their next input would change it, now or later

    def acts_like(self, other: "Wish") -> bool:
        """Whether it asks the same of the controls, and gives the same reason."""
        return self._demands == other._demands

    @property
    def is_moving(self) -> bool:
        return self.heading_nits not in (None, self.white_nits)

    def with_full_range(self, gamma: float) -> "Wish":
        """The same light, from less white in place of a tone map that stops short of white.

        Otherwise the tone map and the backlight would move against each other, and white would overshoot.
        """
        tone = self.tone
        if tone.white == 1:
            return self
        share = tone.white_share(gamma)
        return self._replace(
            white_nits=self.white_nits * share,
            heading_nits=self.heading_nits and self.heading_nits * share,
            tone=tone._replace(black=tone.black / tone.white, white=1.0),
        )

    @property
    def _demands(self) -> tuple[object, ...]:
        return self.white_nits, self.reason, self.tone, self.knee_top, self.is_moving


def without_picture(settings: Settings) -> Wish:
    return Wish(settings.ceiling_nits, "no picture to adapt to: at the ceiling")


def percent(share: float) -> str:
    return f"{share * 100:.0f} % of the ceiling"
