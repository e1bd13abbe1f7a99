"""What to make of a backlight that the user or another program has moved."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from lumad.control import outside
from lumad.control.loop import DisplayLoop
from lumad.control.outside import Circumstances, Verdict
from lumad.control.target import Target
from lumad.display.effects import Agenda, Order
from lumad.display.events import Timer
from lumad.light import LEAST_WHITE_NITS
from lumadrivers.desktop.controls import Sharing

_DIMMER_LOOK_S = 2.0
_NEWS_INTERVAL_S = 0.1
_ANSWER_S = 0.5  # in which a desktop answers our write, or acts on a key
_LATE_ECHO_S = 2.0  # after a write was replaced, in which a busy desktop may still write it back


class Holder(Enum):
    """Who has the backlight. lumad moves nothing unless it is OURSELVES."""

    OURSELVES = auto()
    ANOTHER = auto()  # who has switched it off, and keeps it until a command, a key or a waking
    DIMMER = auto()  # while the user is idle
    LATE_DIMMER = auto()  # the user is back, and the dimmer has a moment left to undo its work


@dataclass(frozen=True)
class UserSet:
    """The user has set this white from outside, while lumad held that target."""

    nits: float
    target: Target


@dataclass(frozen=True)
class RoomChanged:
    """A desktop's automatic brightness has changed the backlight's light by this factor."""

    factor: float


@dataclass(frozen=True)
class Overwritten:
    """The desktop's echo of an earlier write has landed on our last one, which is therefore still owed."""


Change = UserSet | RoomChanged | Overwritten | None


class OutsideChanges:
    def __init__(self, agenda: Agenda, loop: DisplayLoop) -> None:
        self.state = Holder.OURSELVES
        self._agenda = agenda
        self._loop = loop
        self._agreed_code = loop.code  # as last written by us, or followed. Small changes add up from here.
        self._at_rest: tuple[Target, int] | None = None  # the target and the code when the light last rested
        self._overruled = False  # the user has set a ceiling since then
        self._by_kernel = self._by_key = False  # what the kernel has said since the last reading
        self._written_s = self._key_s = self._news_s = -math.inf
        self._replaced_s: dict[int, float] = {}  # when each code was lately replaced by a write of ours
        # What was in force before an adopted change that may yet prove not to have been the user's:
        self._before_drop: tuple[Target, int] | None = None  # a dimmer's, where idleness cannot be seen
        self._before_full: Target | None = None  # HDR's, which locks the backlight at full

    @property
    def yielded(self) -> bool:
        return self.state is not Holder.OURSELVES

    @property
    def overruled(self) -> bool:
        """True if the user has set a ceiling that the light has not yet reached."""
        return self._overruled

    @property
    def jumped_to_full(self) -> bool:
        """True if the last change from outside was to full, and no command or write has come since."""
        return self._before_full is not None

    def take_back(self) -> None:
        self.state = Holder.OURSELVES
        self._agenda.cancel(Timer.DIMMER)

    def on_command(self, names_ceiling: bool) -> None:
        self._overruled |= names_ceiling
        self._before_drop = self._before_full = None
        self.take_back()

    def on_desktop_key(self) -> None:
        self._key_s = self._agenda.now_s

    def on_kernel_news(self, by_key: bool) -> None:
        """Each step of our own fades brings such news, so the backlight is looked at only now and then."""
        self._by_kernel = True
        self._by_key |= by_key
        if not self._agenda.is_set(Timer.KERNEL_NEWS):
            delay_s = max(self._news_s + _NEWS_INTERVAL_S - self._agenda.now_s, 0)
            self._agenda.set(Timer.KERNEL_NEWS, delay_s)
            self._news_s = self._agenda.now_s + delay_s

    def on_unmoved(self) -> None:
        self._by_kernel = self._by_key = False

    def on_written(self, code: int) -> None:
        self._replaced_s = self._lately_replaced() | {self._agreed_code: self._agenda.now_s}
        self._agreed_code, self._written_s, self._before_full = code, self._agenda.now_s, None

    def note_light(self) -> None:
        """Remember what the user sees, to judge their next change against."""
        loop = self._loop
        if loop.settled and loop.target:
            self._at_rest, self._overruled = (loop.target, loop.code), False
        elif self._at_rest and loop.target and loop.target.gliding:  # it may never rest
            self._at_rest = loop.target._replace(white_nits=loop.white_nits), loop.code

    def on_found(self, code: int | None) -> Change:
        self._agreed_code, self._at_rest = self._loop.code, None
        return None if code is None else self._undo_drop(code)

    def on_lost(self, locked: bool) -> Change:
        self.take_back()
        target, self._before_full = self._before_full, None
        return UserSet(target.white_nits, target) if target and locked else None

    def on_moved(
        self, code: int, sharing: Sharing | None, just_woken: bool, time_to_dim: bool, undoing: bool
    ) -> Change:
        loop, now_s, by_kernel = self._loop, self._agenda.now_s, self._by_kernel
        target, our_code = self._at_rest or (None, loop.code)
        our_code = self._agreed_code if sharing else our_code
        when = Circumstances(
            overruled=self._overruled or target is None or target.code is not None,
            just_woken=just_woken,
            by_key=self._by_key or now_s - self._key_s < _ANSWER_S,
            # A monitor's own menu is no input to the desktop, so only the kernel's backlights are suspected.
            user_idle=by_kernel and time_to_dim,
            yielded=self.yielded,
            shared=sharing is not None,
            automatic=sharing is not None and sharing.automatic,
            just_written=now_s - self._written_s < _ANSWER_S,
            undoing=undoing and sharing is None,
        )
        verdict = outside.judge(loop.panel, our_code, code, when)
        self.on_unmoved()
        self.take_back()
        loop.backlight_at(code, loop.panel)
        if when.shared and not (when.by_key or when.automatic) and self._take_late_echo(code):
            return Overwritten()
        if not self._overruled and (undone := self._undo_drop(code)):
            return undone
        if when.is_answer:
            loop.write_answered()
        if verdict is Verdict.FOLLOW:
            return self._follow_room()
        if verdict is Verdict.ADOPT or when.just_woken or when.overruled:
            self._agreed_code = code
        if verdict is Verdict.ADOPT and target:
            dropped = by_kernel and not (when.by_key or sharing) and code < our_code
            self._before_drop = (self._before_drop or (target, our_code)) if dropped else None
            self._before_full = target if code >= loop.panel.top_code else None
            return UserSet(
                outside.light_seen(loop.panel, target, our_code, code, loop.gains is not None), target
            )
        if verdict is Verdict.YIELD and when.user_idle:
            self.state = Holder.DIMMER
            self.on_idle_time(time_to_dim=True)
        elif verdict is Verdict.YIELD:
            self.state = Holder.ANOTHER
        loop.displace()
        return None

    def on_idle_time(self, time_to_dim: bool) -> None:
        if self.state is Holder.DIMMER:
            self.state = Holder.DIMMER if time_to_dim else Holder.LATE_DIMMER
            self._agenda.set(Timer.DIMMER, _DIMMER_LOOK_S)

    def on_dimmer_timer(self, sharing: Sharing | None) -> Change:
        """A dimmer that does not undo its work when the user is back must not leave the screen dark."""
        if self.state is Holder.DIMMER:
            self._agenda.add(Order.ASK_IDLE_TIME)
            return None
        self.take_back()
        if sharing and sharing.automatic:  # it was no dimmer: the room has grown darker
            return self._follow_room()
        self._loop.displace()
        return None

    def _lately_replaced(self) -> dict[int, float]:
        since_s = self._agenda.now_s - _LATE_ECHO_S
        return {code: at_s for code, at_s in self._replaced_s.items() if at_s > since_s}

    def _take_late_echo(self, code: int) -> bool:
        """Each earlier code counts once, so a desktop that insists on it gets no fight."""
        panel, earlier = self._loop.panel, self._lately_replaced()
        if outside.is_echo(panel, self._agreed_code, code):
            return False
        self._replaced_s = {
            each: at_s for each, at_s in earlier.items() if not outside.is_echo(panel, each, code)
        }
        return len(self._replaced_s) < len(earlier)

    def _undo_drop(self, code: int) -> UserSet | None:
        """If the backlight is back where it was before a drop, so is the ceiling."""
        if self._before_drop is None or not outside.is_back(self._loop.panel, self._before_drop[1], code):
            return None
        (target, _), self._before_drop = self._before_drop, None
        return UserSet(target.white_nits, target)

    def _follow_room(self) -> RoomChanged:
        loop, before, self._agreed_code = self._loop, self._agreed_code, self._loop.code
        new_nits, old_nits = (
            max(loop.panel.white_nits(code), LEAST_WHITE_NITS) for code in (loop.code, before)
        )
        return RoomChanged(new_nits / old_nits)
