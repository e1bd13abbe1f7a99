"""One display's loop: moves the backlight and the ramp to a target, in an order that never flashes."""

import math
from dataclasses import dataclass, replace

from lumad.control.budget import Budget, Ledger, Moment
from lumad.control.fade import FRAME_S, Fade
from lumad.control.rationing import Request, allowed_code
from lumad.control.splitter import backlight_code, ramp_gains
from lumad.control.target import Target
from lumad.control.toning import Toning
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.panel import Panel

# A command is written at once. Those that follow it wait for a rest, but not for long.
COMMAND_REST_S = 0.3
COMMAND_WAIT_S = 1.0


@dataclass(frozen=True)
class Write:
    code: int
    automatic: bool  # drawn on the budget


@dataclass(frozen=True)
class Actions:
    """What the caller does after a step: load the ramp, then start the write or the read, then sleep."""

    ramp: Gains | None = None
    write: int | None = None
    read: bool = False  # a write is due, once a fresh reading has shown that nobody moved the backlight
    wake_s: float | None = None


class DisplayLoop:
    """Does no I/O. The caller carries out each step's actions and reports how each write ended."""

    def __init__(self, panel: Panel, budget: Budget, ledger: Ledger, code: int) -> None:
        self.panel = panel
        self.budget: Budget | None = budget  # None for a backlight that does not wear, which fades instead
        self.ledger = ledger
        self.code = code  # as last read or written; an assumption while the backlight is out of reach
        self.gains: Gains | None = None  # what the ramp holds; None with no ramp
        self.toning = Toning()  # and what else it holds
        self.target: Target | None = None
        self.can_write = False
        self.write_owed = False  # one has failed, and is still needed
        self.refusal: str | None = None  # why the backlight was left above the target
        self._undecided = False
        self._commanded = False
        self._steering = False  # only the panel model has changed
        self._unsure = False  # of the code, so that even an equal one must be written
        self._rounded = (0, 0)  # the last code asked for, and what the monitor made of it
        self._retinting = False
        self._lowered = False  # the last write was a drop, which the ramp has not yet answered
        self._writing: Write | None = None
        self._sent_code = code  # of that write, which may be one step of a fade
        self._toned_code = code  # that the boost was made for
        self._ledger_before_write = ledger
        self._fade: Fade | None = None
        self._backlight_fade: Fade | None = None
        self._at_goal = True
        self._command_s = self._write_s = self._load_s = -math.inf

    @property
    def white_nits(self) -> float:
        """The luminance of white right now, by the panel model."""
        return self.panel.white_nits(self.code, self.gains or NEUTRAL)

    @property
    def settled(self) -> bool:
        return not self._undecided and self._writing is None and self._at_goal and self.toning.done

    @property
    def may_write(self) -> bool:
        """At its next step."""
        return self._undecided and self._writing is None

    @property
    def rest_code(self) -> int:
        """Where the backlight is left when the service ends: at the ceiling, in the panel's own white."""
        if self.target is None:
            return self.code
        return backlight_code(self.panel, self.target.ceiling_nits, NEUTRAL, self.gains is not None)

    @property
    def _fades(self) -> bool:
        return self.budget is None and not (self.target and self.target.shared)

    def aim(self, target: Target, now_s: float, commanded: bool) -> None:
        """Set the target. An unchanged one decides nothing anew, so a refused write stays refused."""
        if target == self.target:
            return
        self._retinting |= self.target is not None and target.tint != self.target.tint
        self.target = target
        self._undecided, self._steering = True, False
        if commanded:
            self._commanded, self._command_s = True, now_s

    def remodel(self, panel: Panel, commanded: bool) -> None:
        """A sensor or a calibration has shown the light to be other than was thought. Comes before `aim`."""
        if panel != self.panel:
            self.panel = panel
            self._undecided = self._steering = True
            self._commanded |= commanded

    def backlight_at(self, code: int | None) -> None:
        """The backlight answered, and stands at this code. None if it cannot tell."""
        self.code = min(self.code, self.panel.max_code) if code is None else code
        self.can_write = self._undecided = True
        self._unsure, self._backlight_fade = code is None, None

    def reconsider(self) -> None:
        """A refused write may be allowed by now."""
        self._undecided = True

    def ramp_changed(self, gains: Gains | None) -> None:
        """The ramp came, holding these gains, or went."""
        self.gains, self._fade, self.toning = gains, None, Toning()
        self._undecided = True

    def restore_choice(self, now: Moment) -> None:
        """The backlight is not where we put it: bringing it back is the user's command.

        It is left alone only between the wish and the ceiling, with a write in hand to raise it.
        """
        if target := self.target:
            least = most = self._code_for(target.ceiling_nits, target)
            if target.roams and self.gains is not None:
                least = self.panel.max_code
            if self.budget is None or self.budget.has(1, self.ledger, now):
                least = self._code_for(target.white_nits, target)
            if self._unsure or not least <= self.code <= most:
                self._commanded = self._undecided = True

    def write_done(self, code: int) -> None:
        self._lowered = code < self.code
        if self._writing and not self._fades:
            self._rounded = self._writing.code, code
        self.code, self._writing, self._unsure, self.write_owed = code, None, False, False

    def write_answered(self) -> None:
        """The desktop has made the present code of our last write, and would again."""
        self._rounded = self._rounded[0], self.code

    def write_failed(self, sent: bool, may_hold: bool = False) -> None:
        """The backlight is out of reach until it is found again. A write never sent is not charged."""
        self.can_write, self._undecided, self._backlight_fade = False, True, None
        if self._writing is not None:
            self.write_owed = True
            self._commanded |= not self._writing.automatic
            if not sent:
                self.ledger = self._ledger_before_write
            if may_hold:  # reckon with the brighter of the two, so that the ceiling is never passed
                self.code = max(self.code, self._writing.code)
        self._writing = None

    def step(self, now: Moment, freshly_read: bool, ramp_stale: bool) -> Actions:
        """`ramp_stale` if the ramp must be loaded again even with the same gains."""
        target = self.target
        if target is None:
            return Actions()
        self.ledger = self.ledger.dated(now.day)
        free_s = self._load_s + FRAME_S
        actions = self._move(target, now, freshly_read, ramp_stale)
        return self._with_tone(actions, target, free_s, now.steady_s)

    def _move(self, target: Target, now: Moment, freshly_read: bool, ramp_stale: bool) -> Actions:
        planned = self._plan(target, now) if self.may_write else None
        write = planned or self._writing
        if self._writing and self.budget is None:
            # It will fade on to any newer target. A ramp that went ahead would have to come back.
            write = Write(self._wanted_code(target), automatic=False)
        ramp, wake_s = self._move_ramp(target, write, ramp_stale, now.steady_s)
        if planned is None or (planned.code > self.code and not self._at_goal):  # the ramp darkens first
            return Actions(ramp, wake_s=wake_s)
        due_s = self._due_s(planned)
        if now.steady_s < due_s:
            return Actions(ramp, wake_s=min(due_s, wake_s or due_s))
        if not freshly_read:
            return Actions(ramp, read=True, wake_s=wake_s)
        # Highlights clip for as long as a compensated backlight is too low, and its rise does not show.
        at_once = (
            planned.code > self.code and target.compensate and self.toning.picture == self._picture(target)
        )
        code = self._faded_code(planned.code, now.steady_s) if self._fades and not at_once else planned.code
        if code == self.code != planned.code:  # the fade has not yet reached the next code
            return Actions(ramp, wake_s=wake_s or now.steady_s + FRAME_S)
        self._ledger_before_write = self.ledger
        if planned.automatic:
            self.ledger = self.ledger.charged(now, dimming=code < self.code)
        else:
            self._write_s = now.steady_s
        self._writing, self._undecided, self._commanded = planned, code != planned.code, False
        self._sent_code = code
        if code == planned.code:  # a coarse backlight is there before its fade's time is up
            self._backlight_fade = None
        return Actions(ramp, code, wake_s=wake_s)

    def _with_tone(self, actions: Actions, target: Target, free_s: float, now_s: float) -> Actions:
        """A boost is made for the higher code while a write is under way, so the darkening goes first."""
        if self.gains is None:
            return actions
        code = max(self.code, self._sent_code) if self._writing else self.code
        white = self.panel.white_nits(code, self.gains) / self.panel.high_nits
        resting = not (target.compensate or self._undecided or self._writing) and self._at_goal
        self.toning.aim(
            target.tone, white if resting else self._picture(target), target.compensate, white, now_s
        )
        boosting = target.compensate or self.toning.boost != 1
        # A boost keeps step with the backlight, whose own pace is then the ramp's.
        due = code != self._toned_code if boosting and self._backlight_fade else now_s >= free_s
        if actions.ramp or due or (boosting and code != self._toned_code):
            self._toned_code = code
            if self.toning.move(white, now_s):
                self._load_s = now_s
                actions = replace(actions, ramp=self.gains)
        if self.toning.done:
            return actions
        wake_s = self._load_s + FRAME_S if self._load_s + FRAME_S > now_s else now_s + FRAME_S
        return replace(actions, wake_s=min(wake_s, actions.wake_s or wake_s))

    def _picture(self, target: Target) -> float:
        """The white that the mid-tones are to imply, as a share of the panel's most."""
        nits = target.ceiling_nits if target.compensate else target.white_nits
        return min(nits, self.panel.white_nits(self.panel.max_code, target.tint)) / self.panel.high_nits

    def _plan(self, target: Target, now: Moment) -> Write | None:
        """The write that this target calls for and the budget allows."""
        self.refusal = None
        if self.can_write:
            code = self._wanted_code(target)
            if self.budget and target.code is None:
                code, self.refusal = self._allowed_code(self.budget, code, target, now)
            if self._unsure or (code != self.code and (code, self.code) != self._rounded):
                # Our own dimming keeps a write in hand. With none left, this undoes another's doing.
                ours = self.budget is not None and self.budget.has(1, self.ledger, now)
                return Write(code, automatic=ours and not self._commanded)
            self._commanded = self.write_owed = False
        self._undecided, self._backlight_fade = False, None
        return None

    def _allowed_code(
        self, budget: Budget, wanted: int, target: Target, now: Moment
    ) -> tuple[int, str | None]:
        ceiling, has_ramp = self._code_for(target.ceiling_nits, target), self.gains is not None
        # With no ramp, only a write can bring it under a ceiling that was set while it was away.
        self._commanded |= not has_ramp and self.code > ceiling and not target.roams
        request = Request(self.code, wanted, ceiling, has_ramp, self._commanded, self._steering)
        return allowed_code(request, target, self.panel, budget, self.ledger, now)

    def _due_s(self, write: Write) -> float:
        if self.budget is None:
            return self._write_s + FRAME_S
        if write.automatic:
            return -math.inf
        return min(self._command_s + COMMAND_REST_S, self._write_s + COMMAND_WAIT_S)

    def _faded_code(self, goal: int, now_s: float) -> int:
        def grey(code: int) -> Gains:
            return (self.panel.white_nits(code) / self.panel.high_nits,) * 3

        if self._backlight_fade is None or self._backlight_fade.goal != grey(goal):
            self._backlight_fade = Fade(grey(self.code), grey(goal), now_s - FRAME_S)
        share = self._backlight_fade.at(now_s)
        if share == grey(goal):
            self._backlight_fade = None
            return goal
        return max(round(self.panel.exact_code(share[0] * self.panel.high_nits)), self.panel.least_code)

    def _wanted_code(self, target: Target) -> int:
        if target.code is not None:
            return target.code
        return self._code_for(target.reach_nits or target.white_nits, target)

    def _code_for(self, white_nits: float, target: Target) -> int:
        has_ramp = self.gains is not None
        least = backlight_code(self.panel, white_nits, target.tint, has_ramp)
        if target.headroom == 1 or not (self.budget and has_ramp):
            return least
        most = backlight_code(self.panel, white_nits * target.headroom, target.tint, has_ramp)
        return self.code if least <= self.code <= most else most

    def _move_ramp(
        self, target: Target, write: Write | None, stale: bool, now_s: float
    ) -> tuple[Gains | None, float | None]:
        """The gains to load now, if any, and when to come back."""
        if self.gains is None:
            self._at_goal = True
            return None, None
        white_nits = target.ceiling_nits if target.compensate else target.white_nits
        goal = ramp_gains(self.panel, white_nits, target.tint, write.code if write else self.code)
        if write:  # until the backlight has arrived, the ramp may only darken
            goal = (min(goal[0], self.gains[0]), min(goal[1], self.gains[1]), min(goal[2], self.gains[2]))
        loaded = None
        if (stale or goal != self.gains) and now_s >= self._load_s + FRAME_S:
            makes_room = write.code > self.code if write else self._lowered and sum(goal) > sum(self.gains)
            if makes_room and not self._retinting:
                loaded = goal  # one control makes room for the other, which is a dip: keep it short
            else:
                if self._fade is None or self._fade.goal != goal:
                    # Begun a frame ago, so that a stream of new targets still moves the light.
                    self._fade = Fade(self.gains, goal, now_s - FRAME_S)
                loaded = self._fade.at(now_s)
            self.gains, self._load_s = loaded, now_s
        self._at_goal = goal == self.gains and (loaded is not None or not stale)
        if self._at_goal:
            self._fade, self._retinting, self._lowered = None, False, False
            return loaded, None
        return loaded, self._load_s + FRAME_S
