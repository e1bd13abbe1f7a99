"""Which write a backlight that wears may have."""

from typing import NamedTuple

from lumad.control.budget import Budget, Ledger, Moment, Refusal
from lumad.control.target import Target
from lumad.light.panel import Panel


class Request(NamedTuple):
    code: int  # where it stands
    wanted: int
    ceiling: int  # the code of the ceiling
    has_ramp: bool
    commanded: bool
    steering: bool  # only the panel model has changed


def allowed_code(
    request: Request, target: Target, panel: Panel, budget: Budget, ledger: Ledger, now: Moment
) -> tuple[int, Refusal | None]:
    """Return the code that the budget allows, and the reason if that is not the wanted code.

    A backlight is only left under the ceiling while the write that brings it back is in hand.
    """
    code, wanted = request.code, request.wanted
    # With no write left in hand, it must stand where it will do for all that may still come.
    last = panel.top_code if target.roams and request.has_ramp else max(request.ceiling, wanted)
    if request.commanded:
        return (wanted, None) if wanted == last or budget.has(1, ledger, now) else (last, Refusal.SPENT)
    if wanted > code:
        if (request.steering or target.roams) and not budget.has(1, ledger, now):
            return code, Refusal.SPENT
        return (wanted, None) if wanted == last or budget.has(2, ledger, now) else (last, Refusal.SPENT)
    if wanted == code or (target.slow and request.has_ramp):
        return code, None
    refusal = budget.refuses_dimming(panel.white_nits(code), panel.white_nits(wanted), ledger, now)
    return code if refusal else wanted, refusal
