"""One display's loop: moves the backlight and the ramp to a target, in an order that never flashes."""

import math
from typing import NamedTuple

from lumad.control.budget import Budget, Ledger, Moment, Refusal
from lumad.control.fade import FRAME_S, Fade
from lumad.control.ramp_motion import RampMotion
from lumad.control.rationing import Request, allowed_code
from lumad.control.splitter import backlight_code, ramp_gains
from lumad.control.target import Target
from lumad.control.toning import Toning
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.panel import Panel
from lumad.light.recipe import Mix

# A command is written at once. Those that follow it wait for a rest, but not for long.
COMMAND_REST_S = 0.3
COMMAND_WAIT_S = 1.0


class Write(NamedTuple):
    code: int
    automatic: bool  # drawn on the budget


class _UnderWay(NamedTuple):
    write: Write
    code: int  # that was sent, which in a fade is one step towards the write's
    ledger_before: Ledger


class Step(NamedTuple):
    """What the caller does next: load the ramp, then start the write or the read, then sleep."""

    load: Gains | None = None
    write: int | None = None
    read: bool = False  # a write is due, once a fresh reading has shown that nobody moved the backlight
    wake_s: float = math.inf


class DisplayLoop:
    """Does no I/O. The caller carries out each step, and reports what becomes of the two controls."""

    def __init__(self, panel: Panel, budget: Budget, ledger: Ledger, code: int) -> None:
        self.panel = panel
        self.budget: Budget | None = budget  # None for a backlight that does not wear, which fades instead
        self.ledger = ledger
        self.code = code  # as last read or written; an assumption while the backlight is out of reach
        self.target: Target | None = None
        self.can_write = False
        self.write_owed = False  # a write has failed, and is still needed
        self.refusal: Refusal | None = None  # why the backlight is not where the target would have it
        self._ramp = RampMotion(code)
        self._under_way: _UnderWay | None = None
        self._fade: Fade | None = None
        self._undecided = self._commanded = False
        self._steering = False  # only the panel model has changed
        self._displaced = False  # the backlight may be away from the user's choice, and not by our doing
        self._unsure = False  # of the code, so that even an equal one must be written
        self._rounded = (0, 0)  # the last code asked for, and what the monitor made of it
        self._users_code: int | None = None  # where the user has put it, which may be under the floor
        self._command_s = self._write_s = -math.inf

    @property
    def gains(self) -> Gains | None:
        """What the ramp holds, or None with no ramp."""
        return self._ramp.gains

    @property
    def toning(self) -> Toning:
        return self._ramp.toning

    @property
    def former_curves(self) -> Mix:
        return self._ramp.curves.former

    @property
    def white_nits(self) -> float:
        """The luminance of white right now, by the panel model."""
        return self.panel.white_nits(self.code, self.gains or NEUTRAL)

    @property
    def arrived(self) -> bool:
        """True if white is where it will stay. The tone map may still be fading."""
        return not (self._undecided or self._under_way) and self._ramp.at_goal

    @property
    def settled(self) -> bool:
        return self.arrived and self._ramp.toned

    @property
    def may_write(self) -> bool:
        """True if the next step may ask for a write."""
        return self._undecided and self._under_way is None

    @property
    def next_code(self) -> int:
        """Where the backlight stands once the write under way has ended."""
        return self._under_way.code if self._under_way else self.code

    @property
    def rest_code(self) -> int:
        """Where the backlight is left when the service ends: at the ceiling, in the panel's own white."""
        if (target := self.target) is None:
            return self.code
        if target.at_once and target.code is not None:
            return target.code
        return self._least_code(target.ceiling_nits, NEUTRAL, target, self.gains is not None)

    def code_without_ramp(self, target: Target) -> int:
        return self._least_code(target.ceiling_nits, NEUTRAL, target, has_ramp=False)

    @property
    def unsure(self) -> bool:
        """True from a reading that tells nothing until the next write."""
        return self._unsure

    @property
    def _fades(self) -> bool:
        return self.budget is None and not (self.target and (self.target.shared or self.target.at_once))

    def aim(self, target: Target, panel: Panel, commanded: bool, now: Moment) -> None:
        """Set the target. An unchanged one decides nothing anew, so a refused write stays refused."""
        if panel != self.panel:  # a sensor or a calibration has shown the light to be other than was thought
            self.panel = panel
            self._undecided = self._steering = True
            self._commanded |= commanded
        if target != self.target:
            if self.target and target.tint != self.target.tint:
                self._ramp.expect_new_tint()
            self.target, self._undecided, self._steering = target, True, False
            if commanded:
                self._commanded, self._command_s = True, now.steady_s
                if self.budget is None and self.gains is not None:  # a laptop's lowest codes are a gamble
                    self._users_code = None
        if self._displaced and not self._may_stay(target, now):
            self._commanded = self._undecided = True
        self._displaced = False

    def use_budget(self, budget: Budget | None) -> None:
        self.budget = budget

    def reconsider(self) -> None:
        """A refused write may be allowed by now."""
        self._undecided = True

    def displace(self) -> None:
        """The backlight is not where we put it. To bring it back will count as the user's command."""
        self._displaced = True

    def doubt_code(self) -> None:
        """The light may not be what the code says, so even an equal code must be written."""
        self._unsure = self._undecided = True

    def accept_code(self) -> None:
        """The user has put the backlight where it is, so it may stay there even under the floor."""
        self._users_code = self.code

    def ramp_changed(self, gains: Gains | None) -> None:
        """The ramp has come and holds these gains, or it has gone."""
        self._ramp.start_from(gains)
        self._undecided = True
        self._displaced |= gains is None

    def drop_boost(self) -> None:
        self._ramp.start_from(self.gains)

    def backlight_at(self, code: int | None, panel: Panel, likely: int | None = None) -> None:
        """The backlight has answered, and stands at this code. The code is None if it cannot tell.

        It is then taken to stand at the `likely` code, or else where it last stood.
        """
        self.panel = panel
        self.code = min(likely or self.code, panel.max_code) if code is None else code
        self.can_write = self._undecided = True
        self._unsure, self._fade = code is None, None

    def backlight_away(self) -> None:
        """Write nothing until `backlight_at`. A write under way may still end."""
        self.can_write = False

    def write_done(self, code: int) -> None:
        self._ramp.note_write(lowered=code < self.code)
        self._users_code = self._users_code if code < self.panel.floor_code else None
        if self._under_way and not self._fades:
            self._rounded = self._under_way.write.code, code
        self.code, self._under_way, self._unsure, self.write_owed = code, None, False, False

    def write_answered(self) -> None:
        """The desktop has turned our last write into the present code, and would do so again."""
        self._rounded = self._rounded[0], self.code

    def backlight_lost(self, sent: bool, may_hold: bool, code: int | None = None) -> None:
        """It is out of reach until it is found again, and is known to stand at `code` if that is given.

        A write under way is charged only if it was `sent`, and `may_hold` if it may have taken effect.
        """
        self.can_write, self._undecided, self._fade = False, True, None
        if under_way := self._under_way:
            self.write_owed, self._under_way = True, None
            self._commanded |= not under_way.write.automatic
            if not sent:
                self.ledger = under_way.ledger_before
            if may_hold:  # reckon with the brighter of the two, so that the ceiling is never passed
                self.code = max(self.code, under_way.write.code)
        self.code = self.code if code is None else code

    def step(self, now: Moment, freshly_read: bool, ramp_stale: bool) -> Step:
        """`ramp_stale` says that the ramp must be loaded again, even with the same gains."""
        target, ramp, now_s = self.target, self._ramp, now.steady_s
        if target is None:
            return Step()
        self.ledger = self.ledger.dated(now.day)
        planned = self._plan(target, now) if self.may_write else None
        loads = self._move_gains(target, planned, ramp_stale, now_s)
        code, read, wake_s = None, False, math.inf if ramp.at_goal else ramp.free_s
        if planned and (planned.code <= self.code or ramp.at_goal):  # before a rise, the ramp darkens
            if now_s < (due_s := self._due_s(planned)):
                wake_s = min(wake_s, due_s)
            elif not freshly_read:
                read = True
            elif (code := self._begin(planned, target, now)) is None and ramp.at_goal:
                wake_s = now_s + FRAME_S
        if self.gains:
            loads = self._move_tone(target, self.gains, loads, now_s)
            if not ramp.toned:
                wake_s = min(wake_s, ramp.free_s if ramp.free_s > now_s else now_s + FRAME_S)
        return Step(self.gains if loads else None, code, read, wake_s)

    def _begin(self, write: Write, target: Target, now: Moment) -> int | None:
        """Return the code to send. That is None while a fade has not yet reached its next code."""
        # Highlights clip for as long as a compensated backlight is too low, and its rise does not show.
        at_once = (
            write.code > self.code and target.compensate and self.toning.picture == self._picture(target)
        )
        code = self._faded_code(write.code, now.steady_s) if self._fades and not at_once else write.code
        if code == self.code != write.code:
            return None
        self._under_way = _UnderWay(write, code, self.ledger)
        self._undecided, self._commanded = code != write.code, False
        if write.automatic:
            self.ledger = self.ledger.charged(now, dimming=code < self.code)
        else:
            self._write_s = now.steady_s
        if code == write.code:  # a coarse backlight is there before its fade's time is up
            self._fade = None
        return code

    def _move_gains(self, target: Target, planned: Write | None, stale: bool, now_s: float) -> bool:
        code = planned.code if planned else None
        if self._under_way:
            # A backlight that fades goes on to any newer target, and a ramp that went ahead would return.
            code = self._under_way.write.code if self.budget else self._wanted_code(target)
        white_nits = target.ceiling_nits if target.compensate else target.white_nits
        goal = ramp_gains(self.panel, white_nits, target.tint, self.code if code is None else code)
        code_change = None if code is None else code - self.code
        return self._ramp.move_gains(goal, code_change, stale, target.at_once, now_s)

    def _move_tone(self, target: Target, gains: Gains, loads: bool, now_s: float) -> bool:
        """A boost is made for the higher code while a write is under way, so the darkening goes first."""
        code = max(self.code, self.next_code)
        white = self.panel.white_nits(code, gains) / self.panel.high_nits
        picture = white if self.arrived and not target.compensate else self._picture(target)
        return self._ramp.move_tone(target, picture, white, code, self._fade is not None, loads, now_s)

    def _may_stay(self, target: Target, now: Moment) -> bool:
        """A displaced backlight may stay between the wish and the ceiling, if a write is in hand."""
        least = most = self._code_for(target.ceiling_nits, target)
        if target.roams and self.gains is not None:
            least = self.panel.top_code
        if self.budget is None or self.budget.has(1, self.ledger, now):
            least = self._code_for(target.white_nits, target)
        return (target.as_found or not self._unsure) and least <= self.code <= most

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
            unsure = self._unsure and (self._commanded or not target.as_found)
            if unsure or (code != self.code and (code, self.code) != self._rounded):
                # Our own dimming keeps a write in hand. With none left, this undoes another's doing.
                ours = self.budget is not None and self.budget.has(1, self.ledger, now)
                return Write(code, automatic=ours and not self._commanded)
            self._commanded = self.write_owed = False
        self._undecided, self._fade = False, None
        return None

    def _allowed_code(
        self, budget: Budget, wanted: int, target: Target, now: Moment
    ) -> tuple[int, Refusal | None]:
        ceiling, has_ramp = self._code_for(target.ceiling_nits, target), self.gains is not None
        # With no ramp, only a write can bring it under a ceiling that was set while it was away.
        self._commanded |= not has_ramp and self.code > ceiling and not target.roams
        request = Request(self.code, wanted, ceiling, has_ramp, self._commanded, self._steering)
        return allowed_code(request, target, self.panel, budget, self.ledger, now)

    def _due_s(self, write: Write) -> float:
        if self.budget is None:
            return self._write_s + FRAME_S
        if write.automatic or (self.target and self.target.at_once):
            return -math.inf
        return min(self._command_s + COMMAND_REST_S, self._write_s + COMMAND_WAIT_S)

    def _faded_code(self, goal: int, now_s: float) -> int:
        def grey(code: int) -> Gains:
            return (self.panel.white_nits(code) / self.panel.high_nits,) * 3

        if self._fade is None or self._fade.goal != grey(goal):
            self._fade = Fade(grey(self.code), grey(goal), now_s - FRAME_S)
        share = self._fade.at(now_s)
        if share == grey(goal):
            self._fade = None
            return goal
        return max(round(self.panel.exact_code(share[0] * self.panel.high_nits)), self.panel.least_code)

    def _wanted_code(self, target: Target) -> int:
        if target.code is not None:
            return target.code
        return self._code_for(target.reach_nits or target.white_nits, target)

    def _code_for(self, white_nits: float, target: Target) -> int:
        has_ramp = self.gains is not None
        least = self._least_code(white_nits, target.tint, target, has_ramp)
        if target.headroom == 1 or not (self.budget and has_ramp):
            return least
        most = self._least_code(white_nits * target.headroom, target.tint, target, has_ramp)
        return self.code if least <= self.code <= most else most

    def _least_code(self, white_nits: float, tint: Gains, target: Target, has_ramp: bool) -> int:
        """A monitor with no ramp goes under the floor if the user's own ceiling is there."""
        panel = self.panel
        floor = panel.floor_code if self._users_code is None else min(panel.floor_code, self._users_code)
        if self.budget and not has_ramp:
            floor = min(floor, backlight_code(panel, target.ceiling_nits, NEUTRAL, has_ramp, floor=0))
        return backlight_code(panel, white_nits, tint, has_ramp, floor)
