"""What a display's two controls are to reach."""

from typing import NamedTuple

from lumad.light.colour import NEUTRAL, Gains
from lumad.light.curves import NATIVE, Curve
from lumad.light.panel import Panel
from lumad.light.tone import UNCHANGED, Tone


class Target(NamedTuple):
    white_nits: float
    ceiling_nits: float
    tint: Gains = NEUTRAL
    headroom: float = 1.0  # a backlight that wears is written this much brighter, for the ramp to give later
    code: int | None = None  # for measuring: this very code, whatever the wish
    tone: Tone = UNCHANGED
    curve: Curve = NATIVE
    compensate: bool = False  # the pixels make up for the backlight that white lacks of the ceiling
    knee_top: float = 0.0  # the level up to which they must stay apart
    reach_nits: float | None = None  # for a backlight that wears, while the ramp carries a moving white
    gliding: bool = False  # one of a stream
    roams: bool = False  # the ceiling and the tint can change by themselves, and then draw on the budget
    slow: bool = False  # they are on their way, and the ramp alone is to follow them down
    shared: bool = False  # the desktop writes the backlight too, and would answer each step of a fade
    at_once: bool = False  # there is no time for a fade
    as_found: bool = False  # the ceiling is the first brightness, so a backlight that cannot be read stays
    dim: float = 1.0  # the share that a rule and the desktop's idle dimming have left of white
    ruled: float = 1.0  # the share that a rule asks for
    by_rule: bool = False  # a rule has set the ceiling

    @property
    def is_pinned(self) -> bool:
        """True if no other code will do."""
        return self.code is not None and not self.at_once

    @property
    def undimmed(self) -> "Target":
        return self._replace(white_nits=self.white_nits / self.dim, dim=1.0, ruled=1.0)

    @property
    def seen_nits(self) -> float:
        """The white that the mid-tones are to imply."""
        return self.ceiling_nits * self.dim if self.compensate else self.white_nits

    def picture_share(self, panel: Panel) -> float:
        """As much of `seen_nits` as this panel can give, as a share of its most light."""
        return min(self.seen_nits, panel.white_nits(panel.max_code, self.tint)) / panel.high_nits
