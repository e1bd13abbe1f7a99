"""A display's routine tests, as its status gives them."""

from dataclasses import asdict

from lumad.display.state import Display
from lumad.qa import due, history
from lumad.qa.conditions import Conditions
from lumad.settings import CEILING, CURVE, TEMPERATURE
from lumad.store.records import Calibrations


def conditions(display: Display) -> Conditions:
    """With no ramp, the display shows neither the curve nor the temperature that was asked for."""
    curve, kelvin = display.preferences.value(CURVE), display.kelvin
    if not display.has_ramp:
        curve, kelvin = "native", 0
    made_s = display.calibration.made_s if display.calibration else None
    return Conditions(curve, round(display.ceiling_nits, 2), kelvin, made_s, display.contrast.percent)


def standing(display: Display, stored: Calibrations | None, now_s: float) -> tuple[float | None, list[str]]:
    """When the next test is due, and the hints: of a failure that stands, and of an overdue test."""
    tests, checks = (stored.verifications, stored.visual_checks) if stored else ([], [])
    hints = list(history.failures(tests, checks))
    if not (every := display.config.verify_every):
        return None, hints
    due_s = due.due_s(every, tests, _lasting(display), now_s)
    return due_s, hints + [due.overdue(due_s)] * (due_s <= now_s)


def _lasting(display: Display) -> dict[str, object]:
    """The conditions that a test must have had. What a rule or the time of day sets will pass again.

    `native` cannot be tested, so a display that is left on it keeps the tests of its other curves.
    """
    found, winners = asdict(conditions(display)), display.preferences.winners
    native = found["curve"] == "native"
    passing = [each.noun for each in (CURVE, CEILING, TEMPERATURE) if native or winners[each.name].automatic]
    return {key: value for key, value in found.items() if key not in passing}
