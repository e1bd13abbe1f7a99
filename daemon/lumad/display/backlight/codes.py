"""Which code a target calls for, and which one the write budget allows."""

from typing import NamedTuple

from lumad.control.budget import Budget, Ledger, Moment, Refusal
from lumad.control.splitter import backlight_code
from lumad.control.target import Target
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.panel import Panel


class Codes(NamedTuple):
    """All that the choice of a code depends on, at one moment."""

    target: Target
    panel: Panel
    present: int  # where the backlight stands
    users_code: int | None  # where the user has put it, which may be under the floor
    has_ramp: bool
    budget: Budget | None
    ledger: Ledger
    now: Moment
    least: int = 0  # that another picture on the same backlight needs

    @property
    def wanted(self) -> int:
        target = self.target
        own = self.for_white(target.reach_nits or target.white_nits) if target.code is None else target.code
        return own if target.is_pinned else max(own, self.least)

    @property
    def ceiling(self) -> int:
        return self.for_white(self.target.ceiling_nits)

    @property
    def untinted_ceiling(self) -> int:
        return self._least(self.target.ceiling_nits, NEUTRAL)

    @property
    def may_stay(self) -> bool:
        """A displaced backlight may stay between the wish and the ceiling, if a write is in hand."""
        least = self.panel.top_code if self.target.roams and self.has_ramp else self.ceiling
        if self.affords(1):
            least = self.for_white(self.target.white_nits)
        return least <= self.present <= self.ceiling

    def affords(self, writes: int) -> bool:
        return self.budget is None or self.budget.has(writes, self.ledger, self.now)

    def for_white(self, nits: float) -> int:
        target = self.target
        least = self._least(nits, target.tint)
        if target.headroom == 1 or not (self.budget and self.has_ramp):
            return least
        most = self._least(nits * target.headroom, target.tint)
        return self.present if least <= self.present <= most else most

    def allowed(self, commanded: bool, steering: bool) -> tuple[int, Refusal | None]:
        """Return the code that the budget allows, and the reason if that is not the wanted code.

        A backlight is only left under the ceiling while the write that brings it back is in hand.
        `steering` says that only the panel model has changed.
        """
        target, panel, code, wanted = self.target, self.panel, self.present, self.wanted
        if self.budget is None or target.code is not None:
            return wanted, None
        # With no write left in hand, it must stand where it will do for all that may still come.
        last = panel.top_code if target.roams and self.has_ramp else max(self.ceiling, wanted)
        if commanded:
            return (wanted, None) if wanted == last or self.affords(1) else (last, Refusal.SPENT)
        if wanted > code:
            if (steering or target.roams) and not self.affords(1):
                return code, Refusal.SPENT
            return (wanted, None) if wanted == last or self.affords(2) else (last, Refusal.SPENT)
        if wanted == code or (target.slow and self.has_ramp):
            return code, None
        from_nits, to_nits = panel.white_nits(code), panel.white_nits(wanted)
        refusal = self.budget.refuses_dimming(from_nits, to_nits, self.ledger, self.now)
        return code if refusal else wanted, refusal

    def _least(self, nits: float, tint: Gains) -> int:
        """A monitor with no ramp goes under the floor if the user's own ceiling is there."""
        panel, has_ramp = self.panel, self.has_ramp
        floor = panel.floor_code if self.users_code is None else min(panel.floor_code, self.users_code)
        if self.budget and not has_ramp:
            floor = min(floor, backlight_code(panel, self.target.ceiling_nits, NEUTRAL, has_ramp, floor=0))
        return backlight_code(panel, nits, tint, has_ramp, floor)
