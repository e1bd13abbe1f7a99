"""One display's loop: moves the backlight and the ramp to a target, in an order that never flashes."""

import math
from dataclasses import dataclass

from lumad.control.budget import Budget, Ledger, Moment
from lumad.control.fade import FRAME_S, Fade
from lumad.control.splitter import backlight_code, ramp_gains
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.panel import Panel

# A command is written at once. Those that follow it wait for a rest, but not for long.
COMMAND_REST_S = 0.3
COMMAND_WAIT_S = 1.0


@dataclass(frozen=True)
class Target:
    white_nits: float
    ceiling_nits: float
    tint: Gains = NEUTRAL


@dataclass(frozen=True)
class Write:
    code: int
    automatic: bool  # drawn on the budget


@dataclass(frozen=True)
class Actions:
    """What the caller does after a step: load the ramp, then start the write, then sleep."""

    ramp: Gains | None = None
    write: Write | None = None
    wake_s: float | None = None


class DisplayLoop:
    """Does no I/O. The caller carries out each step's actions and reports how each write ended."""

    def __init__(self, panel: Panel, budget: Budget, ledger: Ledger, code: int) -> None:
        self.panel = panel
        self.ledger = ledger
        self.code = code  # as last read or written; an assumption while the backlight is out of reach
        self.gains: Gains | None = None  # what the ramp holds; None with no ramp
        self.can_write = False
        self.refusal: str | None = None  # why the backlight was left above the target
        self._budget = budget
        self._target: Target | None = None
        self._undecided = False
        self._commanded = False
        self._retinting = False
        self._writing: Write | None = None
        self._ledger_before_write = ledger
        self._fade: Fade | None = None
        self._at_goal = True
        self._command_s = self._write_s = self._load_s = -math.inf

    @property
    def white_nits(self) -> float:
        """The luminance of white right now, by the panel model."""
        return self.panel.white_nits(self.code, self.gains or NEUTRAL)

    @property
    def settled(self) -> bool:
        return not self._undecided and self._writing is None and self._at_goal

    @property
    def rest_code(self) -> int:
        """Where the backlight is left when the service ends: at the ceiling, in the panel's own white."""
        if self._target is None:
            return self.code
        return backlight_code(self.panel, self._target.ceiling_nits, NEUTRAL, has_ramp=self.gains is not None)

    def aim(self, target: Target, now_s: float, commanded: bool) -> None:
        """Set the target. An unchanged one decides nothing anew, so a refused write stays refused."""
        if target == self._target:
            return
        self._retinting |= self._target is not None and target.tint != self._target.tint
        self._target = target
        self._undecided = True
        if commanded:
            self._commanded, self._command_s = True, now_s

    def backlight_found(self, panel: Panel, code: int) -> None:
        """The backlight answered, and stands at this code."""
        self.panel, self.code, self.can_write = panel, code, True
        self._undecided = True

    def ramp_changed(self, gains: Gains | None) -> None:
        """The ramp came, holding these gains, or went."""
        self.gains, self._fade = gains, None
        self._undecided = True

    def restore_choice(self, now: Moment) -> None:
        """The backlight was found where we did not put it: bringing it back is the user's command.

        It is left alone only between the wish and the ceiling, with a write in hand to raise it.
        """
        if target := self._target:
            ceiling = self._code_for(target.ceiling_nits, target)
            least = (
                self._code_for(target.white_nits, target)
                if self._budget.has(1, self.ledger, now)
                else ceiling
            )
            if not least <= self.code <= ceiling:
                self._commanded = self._undecided = True

    def write_done(self, code: int) -> None:
        self.code, self._writing = code, None

    def write_failed(self, sent: bool) -> None:
        """The backlight is out of reach until it is found again. A write never sent is not charged."""
        self.can_write = False
        if self._writing is not None:
            self._commanded |= not self._writing.automatic
            if not sent:
                self.ledger = self._ledger_before_write
        self._writing = None

    def step(self, now: Moment) -> Actions:
        target = self._target
        if target is None:
            return Actions()
        self.ledger = self.ledger.dated(now.day)
        planned = self._plan(target, now) if self._undecided and self._writing is None else None
        ramp, wake_s = self._move_ramp(target, planned or self._writing, now.steady_s)
        if planned is None:
            return Actions(ramp, None, wake_s)
        if planned.code > self.code and not self._at_goal:  # the ramp darkens first
            return Actions(ramp, None, wake_s)
        due_s = min(self._command_s + COMMAND_REST_S, self._write_s + COMMAND_WAIT_S)
        if not planned.automatic and now.steady_s < due_s:
            return Actions(ramp, None, min(due_s, wake_s or due_s))
        self._ledger_before_write = self.ledger
        if planned.automatic:
            self.ledger = self.ledger.charged(now, dimming=planned.code < self.code)
        else:
            self._write_s = now.steady_s
        self._writing, self._undecided, self._commanded = planned, False, False
        return Actions(ramp, planned, wake_s)

    def _plan(self, target: Target, now: Moment) -> Write | None:
        """The write that this target calls for and the budget allows."""
        self.refusal = None
        if self.can_write:
            code = self._allowed_code(target, now)
            if code != self.code:
                return Write(code, automatic=not self._commanded)
            self._commanded = False
        self._undecided = False
        return None

    def _allowed_code(self, target: Target, now: Moment) -> int:
        # A backlight is only left under the ceiling while the write that brings it back is in hand.
        wanted = self._code_for(target.white_nits, target)
        ceiling = self._code_for(target.ceiling_nits, target)
        if self._commanded:
            if wanted == ceiling or self._budget.has(1, self.ledger, now):
                return wanted
            self.refusal = "today's write budget is spent"
            return ceiling
        if wanted > self.code:
            if wanted == ceiling or self._budget.has(2, self.ledger, now):
                return wanted
            self.refusal = "today's write budget is spent"
            return ceiling
        if wanted < self.code:
            from_nits, to_nits = self.panel.white_nits(self.code), self.panel.white_nits(wanted)
            self.refusal = self._budget.refuses_dimming(from_nits, to_nits, self.ledger, now)
        return self.code if self.refusal else wanted

    def _code_for(self, white_nits: float, target: Target) -> int:
        return backlight_code(self.panel, white_nits, target.tint, has_ramp=self.gains is not None)

    def _move_ramp(
        self, target: Target, write: Write | None, now_s: float
    ) -> tuple[Gains | None, float | None]:
        """The gains to load now, if any, and when to come back."""
        if self.gains is None:
            self._at_goal = True
            return None, None
        goal = ramp_gains(self.panel, target.white_nits, target.tint, write.code if write else self.code)
        if write:  # until the backlight has arrived, the ramp may only darken
            goal = (min(goal[0], self.gains[0]), min(goal[1], self.gains[1]), min(goal[2], self.gains[2]))
        loaded = None
        if goal != self.gains and now_s >= self._load_s + FRAME_S:
            if write and write.code > self.code and not self._retinting:
                loaded = goal  # a dip that only makes room for more backlight: keep it short
            else:
                if self._fade is None or self._fade.goal != goal:
                    # Begun a frame ago, so that a stream of new targets still moves the light.
                    self._fade = Fade(self.gains, goal, now_s - FRAME_S)
                loaded = self._fade.at(now_s)
            self.gains, self._load_s = loaded, now_s
        self._at_goal = goal == self.gains
        if self._at_goal:
            self._fade, self._retinting = None, False
            return loaded, None
        return loaded, self._load_s + FRAME_S
