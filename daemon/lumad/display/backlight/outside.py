"""What to make of a backlight that the user or another program has moved."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from lumad.control.target import Target
from lumad.display.backlight.power_manager import Managed, PowerManager, Stepped, is_back
from lumad.display.effects import Agenda
from lumad.display.events import Timer
from lumad.light import LEAST_WHITE_NITS
from lumad.light.colour import Gains
from lumad.light.panel import Panel
from lumadrivers.desktop.controls import Sharing, Turn

_NEWS_INTERVAL_S = 0.1
_ANSWER_S = 0.5  # in which a desktop answers our write, or acts on a key
_LATE_ECHO_S = 2.0  # after a write was replaced, in which a busy desktop may still write it back
_NOISE = 0.012  # of the range: a desktop turns a code into its own units and back


@dataclass(frozen=True)
class Circumstances:
    sharing: Sharing | None
    has_ramp: bool
    just_woken: bool
    yielded: bool  # to an earlier change
    time_to_dim: bool  # the user is idle, or the desktop says that it dims
    undoing: bool  # the config says that no change from outside is to last
    turn: Turn | None  # of the power manager that writes this backlight, if one is known
    backwards: bool = False  # so a dimmer, which lowers its code, brightens it


@dataclass(frozen=True)
class UserSet:
    """The user has set this white from outside, while lumad held that target. Neither counts a dim."""

    nits: float
    target: Target
    undoes_s: float | None = None  # it takes back the change of that time, by the wall clock


@dataclass(frozen=True)
class RoomChanged:
    """A desktop's automatic brightness has changed the backlight's light by this factor."""

    factor: float


@dataclass(frozen=True)
class Saved:
    """A desktop's profile for the battery has left this share of the light."""

    share: float


class Passing(Enum):
    """A change that leaves the ceiling as it is."""

    TO_UNDO = auto()
    OVERWRITTEN = auto()  # the desktop's echo of an earlier write has landed on our last one
    DIMMED = auto()
    SWITCHED_OFF = auto()


Change = UserSet | RoomChanged | Saved | None


def is_echo(panel: Panel, written_code: int, code: int) -> bool:
    return abs(code - written_code) <= _NOISE * panel.max_code


class OutsideChanges:
    def __init__(self, agenda: Agenda, code: int) -> None:
        self.overruled = False  # the user has set a ceiling that the light has not yet reached
        self.manager = PowerManager()
        self._agenda = agenda
        self._agreed_code = code  # as last written by us, or followed. Small changes add up from here.
        self._at_rest: tuple[Target, int] | None = None  # the target and the code when the light last rested
        self._by_kernel = self._by_key = False  # what the kernel has said since the last reading
        self._written_s = self._key_s = self._look_s = -math.inf
        self._replaced_s: dict[int, float] = {}  # when each code was lately replaced by a write of ours
        # What was in force before an adopted change that may yet prove not to have been the user's:
        self._before_drop: tuple[UserSet, int] | None = None  # a dimmer's, where idleness cannot be seen
        self._before_full: UserSet | None = None  # HDR's, which locks the backlight at full

    @property
    def jumped_to_full(self) -> bool:
        """True if the last change from outside was to full, and no command or write has come since."""
        return self._before_full is not None

    def is_answer(self, sharing: Sharing | None) -> bool:
        """Return whether a change at this moment is the desktop's answer to our write.

        Automatic brightness never answers, as it gets a write only where it goes on from that write.
        """
        just_written = self._agenda.now_s - self._written_s < _ANSWER_S
        return just_written and sharing is not None and not sharing.automatic

    def on_command(self, names_ceiling: bool) -> None:
        self.overruled |= names_ceiling
        self._before_drop = self._before_full = None

    def on_desktop_key(self) -> None:
        self._key_s = self._agenda.now_s

    def on_kernel_news(self, by_key: bool) -> None:
        """Each step of our own fades brings such news, so the backlight is looked at only now and then."""
        self._by_kernel = True
        self._by_key |= by_key
        self._agenda.start(Timer.KERNEL_NEWS, max(self._look_s + _NEWS_INTERVAL_S - self._agenda.now_s, 0))

    def on_look(self) -> None:
        self._look_s = self._agenda.now_s

    def on_unmoved(self) -> None:
        self._by_kernel = self._by_key = False

    def on_written(self, code: int) -> None:
        self._replaced_s = self._lately_replaced() | {self._agreed_code: self._agenda.now_s}
        self._agreed_code, self._written_s, self._before_full = code, self._agenda.now_s, None

    def note_light(self, target: Target, panel: Panel, code: int, gains: Gains, settled: bool) -> None:
        """Remember what the user sees, to judge their next change against."""
        if settled:
            self._at_rest, self.overruled = (target, code), False
        elif self._at_rest and target.gliding:  # it may never rest
            self._at_rest = target._replace(white_nits=panel.white_nits(code, gains)), code

    def on_found(self, panel: Panel, code: int, readable: bool) -> UserSet | None:
        self._agreed_code, self._at_rest = code, None
        return self._undo_drop(panel, code) if readable else None

    def on_lost(self, locked: bool) -> UserSet | None:
        way_back, self._before_full = self._before_full, None
        return way_back if locked else None

    def judge(
        self, panel: Panel, before: int, code: int, when: Circumstances, aim: tuple[Target, int] | None
    ) -> Change | Passing:
        """Say what the move from `before` to `code` was. The `aim` is the present target, with its code."""
        sharing, automatic = when.sharing, when.sharing is not None and when.sharing.automatic
        by_kernel, by_key = self._by_kernel, self._by_key or self._agenda.now_s - self._key_s < _ANSWER_S
        by_kernel |= when.turn is not None  # in a fade of ours, a reading can overtake the kernel's news
        target, our_code = self._at_rest or (None, before)
        our_code = self._agreed_code if sharing else our_code
        self.on_unmoved()
        if not by_key and aim and (managed := self._managed(panel, before, code, when, aim)):
            self._agreed_code, self._before_drop = code, None
            return managed
        if sharing and not (by_key or automatic) and self._take_late_echo(panel, code):
            return Passing.OVERWRITTEN
        if not self.overruled and (undone := self._undo_drop(panel, code)):
            return undone
        # Monitors and firmware reset the backlight around a waking.
        if self.overruled or target is None or target.code is not None or (when.just_woken and not by_key):
            self._agreed_code = code
            return Passing.TO_UNDO
        if when.just_woken:
            self._agreed_code = code
        if when.yielded and is_back(panel.max_code, our_code, code):  # the dimmer has put it back
            return Passing.TO_UNDO
        # A monitor's own menu is no input to the desktop, so only the kernel's backlights are suspected.
        idle = by_kernel and when.time_to_dim
        # A desktop's echo is a little lower, and comes while the user is idle too. A dimmer's steps add up.
        noise = sharing and not by_key and is_echo(panel, our_code, code)
        dimmed = code < our_code or (when.backwards and code > our_code)
        if code < panel.least_code or (dimmed and idle and not (by_key or noise)):
            return Passing.DIMMED if idle else Passing.SWITCHED_OFF
        if (when.undoing and not sharing) or noise or (self.is_answer(sharing) and not by_key):
            return Passing.TO_UNDO
        if automatic and not by_key:
            return self.follow_room(panel, code)
        dropped = by_kernel and not (by_key or sharing) and code < our_code
        undimmed = target.undimmed
        way_back = UserSet(undimmed.white_nits, undimmed, self._agenda.now.wall_s)
        self._before_drop = (self._before_drop or (way_back, our_code)) if dropped else None
        self._agreed_code, self._before_full = code, way_back if code >= panel.top_code else None
        nits = _light_seen(panel, target, our_code, code, when.has_ramp)
        return UserSet(nits / _dim_seen(panel, target, our_code, when.has_ramp), undimmed)

    def follow_room(self, panel: Panel, code: int) -> RoomChanged:
        before, self._agreed_code = self._agreed_code, code
        new_nits, old_nits = (max(panel.white_nits(each), LEAST_WHITE_NITS) for each in (code, before))
        return RoomChanged(new_nits / old_nits)

    def _managed(
        self, panel: Panel, before: int, code: int, when: Circumstances, aim: tuple[Target, int]
    ) -> Change | Passing:
        """None unless a power manager has made the change, or has moved the place that a key starts from."""
        (target, our_code), now_s = aim, self._agenda.now_s
        if when.turn is None or target.code is not None:
            return None
        judge = self.manager.judge_idle if when.time_to_dim else self.manager.judge
        verdict = judge(panel.max_code, before, code, when.turn, now_s)
        if verdict is Managed.SAVED and code < our_code / target.dim:
            return Saved(
                _light_seen(panel, target, our_code, code, when.has_ramp) / target.undimmed.white_nits
            )
        if not isinstance(verdict, Stepped):
            return verdict and Passing.TO_UNDO
        if when.undoing or self.overruled or (verdict.start == our_code == before and not when.just_woken):
            return None
        meant = min(max(our_code + verdict.codes, panel.least_code), panel.top_code)
        nits = _light_seen(panel, target, our_code, meant, when.has_ramp)
        return UserSet(nits / _dim_seen(panel, target, our_code, when.has_ramp), target.undimmed)

    def _lately_replaced(self) -> dict[int, float]:
        since_s = self._agenda.now_s - _LATE_ECHO_S
        return {code: at_s for code, at_s in self._replaced_s.items() if at_s > since_s}

    def _take_late_echo(self, panel: Panel, code: int) -> bool:
        """Each earlier code counts once, so a desktop that insists on it gets no fight."""
        if is_echo(panel, self._agreed_code, code):
            return False
        earlier = self._lately_replaced()
        self._replaced_s = {each: at_s for each, at_s in earlier.items() if not is_echo(panel, each, code)}
        return len(self._replaced_s) < len(earlier)

    def _undo_drop(self, panel: Panel, code: int) -> UserSet | None:
        """If the backlight is back where it was before a drop, so is the ceiling."""
        if self._before_drop is None or not is_back(panel.max_code, self._before_drop[1], code):
            return None
        (way_back, _), self._before_drop = self._before_drop, None
        return way_back


def _dim_seen(panel: Panel, target: Target, our_code: int, has_ramp: bool) -> float:
    """With no ramp, the budget or the backlight's least light may have kept some of a dim from being made."""
    made = panel.white_nits(our_code, target.tint) / target.undimmed.white_nits
    return target.dim if has_ramp else min(max(made, target.dim), 1.0)


def _light_seen(panel: Panel, target: Target, our_code: int, code: int, has_ramp: bool) -> float:
    """The white that the user set, looking through the ramp that we held for this target.

    A ramp that only trims between two codes is left out, so that adopting the change needs no write.
    """
    nits = panel.white_nits(code, target.tint)
    trims = our_code > panel.least_code and panel.white_nits(our_code - 1, target.tint) < target.white_nits
    if trims or not has_ramp:
        return nits
    return nits * min(1.0, target.white_nits / max(panel.white_nits(our_code, target.tint), 1e-9))
