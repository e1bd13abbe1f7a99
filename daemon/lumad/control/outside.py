"""What to make of a backlight that somebody else has moved."""

from dataclasses import dataclass
from enum import Enum, auto

from lumad.control.sharing import NOISE
from lumad.control.target import Target
from lumad.light.panel import Panel

_DIMMER_ROUNDING = 0.01  # of the range: dimmers remember a percentage


class Verdict(Enum):
    ADOPT = auto()  # the user did it: it becomes the ceiling
    FOLLOW = auto()  # a desktop did it for the room's light: the ceiling follows, and nothing is stored
    CORRECT = auto()  # bring it back
    YIELD = auto()  # leave it alone for now, and keep the ceiling


@dataclass(frozen=True)
class Circumstances:
    overruled: bool  # the user has since set a ceiling
    just_woken: bool  # monitors and firmware reset it around then
    by_key: bool  # the kernel or the desktop says so
    user_idle: bool
    yielded: bool  # an earlier change was yielded to
    shared: bool = False  # the desktop writes it too
    automatic: bool = False  # and does so for the room's light
    just_written: bool = False  # by us
    undoing: bool = False  # the config says that no change from outside is to last

    @property
    def is_answer(self) -> bool:
        """True if this change is the desktop's answer to our write.

        Automatic brightness never answers, as it gets a write only where it goes on from that write.
        """
        return self.shared and self.just_written and not self.automatic


def is_back(panel: Panel, old_code: int, code: int) -> bool:
    return abs(code - old_code) <= round(_DIMMER_ROUNDING * panel.max_code)


def is_echo(panel: Panel, written_code: int, code: int) -> bool:
    return abs(code - written_code) <= NOISE * panel.max_code


def judge(panel: Panel, our_code: int, code: int, when: Circumstances) -> Verdict:
    if when.overruled or (when.just_woken and not when.by_key):
        return Verdict.CORRECT
    if when.yielded and is_back(panel, our_code, code):
        return Verdict.CORRECT  # the dimmer has put it back
    # A desktop's echo is a little lower, and comes while the user is idle too. A dimmer's steps add up.
    noise = when.shared and not when.by_key and is_echo(panel, our_code, code)
    if code < panel.least_code or (code < our_code and when.user_idle and not (when.by_key or noise)):
        return Verdict.YIELD
    if when.undoing or noise or (when.is_answer and not when.by_key):
        return Verdict.CORRECT
    if when.automatic and not when.by_key:
        return Verdict.FOLLOW
    return Verdict.ADOPT


def light_seen(panel: Panel, target: Target, our_code: int, code: int, has_ramp: bool) -> float:
    """The white that the user set, looking through the ramp that we held for this target.

    A ramp that only trims between two codes is left out, so that adopting the change needs no write.
    """
    nits = panel.white_nits(code, target.tint)
    trims = our_code > panel.least_code and panel.white_nits(our_code - 1, target.tint) < target.white_nits
    if trims or not has_ramp:
        return nits
    return nits * min(1.0, target.white_nits / max(panel.white_nits(our_code, target.tint), 1e-9))
