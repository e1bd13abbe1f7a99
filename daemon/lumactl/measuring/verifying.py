"""A whole test of a display, for the command and for the window."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lumactl.calibration import verification
from lumactl.calibration.procedure import PATCH_S, Run
from lumactl.calibration.readings import BadMeasurement, Reading
from lumactl.errors import CommandError, UsageError
from lumactl.measuring import measurement
from lumactl.measuring.calibrated import Calibrated, Unsaved
from lumactl.measuring.measurement import HeldDisplay, MeterChoice
from lumactl.measuring.user import Operator
from lumactl.qa import uniformity
from lumactl.qa.patterns import GAMMA_SURROUND, GSDF_SURROUND
from lumactl.qa.result import Result, Tested, White
from lumactl.qa.uniformity import Field
from lumad.qa import history
from lumad.qa.conditions import Conditions
from lumad.qa.limits import Limits

_SAME_SITTING_S = 86_400.0


@dataclass(frozen=True)
class Plan:
    limits: Limits | None = None
    places: int = 0  # for the uniformity
    contrast: float | None = None  # a limit in place of the class's
    ambient_nits: float | None = None  # in place of the display's


def surround_of(display: Calibrated) -> int:
    return GSDF_SURROUND if display.conditions.curve == "gsdf" else GAMMA_SURROUND


def refusal_of(curve: str, limits: Limits | None) -> str:
    """Why a display with this curve cannot be tested. Empty if it can."""
    if limits and curve != "gsdf":
        return f"the class {limits.name} means the GSDF, and the curve is {curve}"
    return "the curve is native, which has no target to test against" * (curve == "native")


def require_target(display: Calibrated, limits: Limits | None) -> None:
    measurement.require_ramp(display)
    if refusal := refusal_of(display.conditions.curve, limits):
        command = f"lumactl set-curve gsdf -d {display.status['connector']}"
        raise UsageError(f"{display.title}: {refusal}: run `{command}` first")


def measure(
    display: Calibrated, operator: Operator, meter: MeterChoice, plan: Plan, moved: bool = False
) -> Result:
    """Read the 18 greys, and then the uniformity. The display stays held for `keep`."""
    try:
        with measurement.held(display, operator, meter, moved) as held:
            require_target(display, plan.limits)  # a rule may have changed the curve until it was held
            operator.begin("Verifying", len(verification.LEVELS) + 2 * plan.places)
            held.screen.surround = surround_of(display)
            greys = Run(held).verification_greys()
            fields = _fields(held, list(uniformity.PLACES)[: plan.places]) if plan.places else []
        return replace(judged(greys, display.facts["ambient"], plan, display.conditions), fields=fields)
    except BadMeasurement as error:
        display.release()
        raise CommandError(f"{error}: is the meter on the square?") from error


def judged(
    greys: Sequence[Reading], ambient_nits: float, plan: Plan, conditions: Conditions | None
) -> Result:
    """With no conditions, the target is the GSDF. Raises BadMeasurement."""
    response = verification.verify(
        [each.nits for each in greys],
        ambient_nits if plan.ambient_nits is None else plan.ambient_nits,
        (plan.limits or Limits("")).contrast if plan.contrast is None else plan.contrast,
        conditions.curve if conditions else "gsdf",
    )
    return Result(response, greys, plan.limits, conditions=conditions)


def compared(results: Sequence[tuple[Calibrated, Result]]) -> list[Result]:
    """Under a class, give each result the whites of the others, and of displays that were tested lately."""
    (first, result), *_ = results
    if result.limits is None:
        return [result for _, result in results]
    whites = _stored_whites(first, result.limits) | {
        each.status["id"]: White(each.status["connector"], result.response.white, result.white_colour)
        for each, result in results
    }
    return [
        replace(result, others=[white for key, white in whites.items() if key != each.status["id"]])
        for each, result in results
    ]


def tested(display: Calibrated, result: Result, source: str) -> Tested:
    facts = display.facts
    return Tested(display.title, source, result, time.time(), facts["verifications"], facts["visual_checks"])


def keep(display: Calibrated, test: Tested) -> str:
    """Store a measured test, and let go of the display. Return why the disk has not taken it, if so.

    A test whose hold has ended is worth nothing, and raises.
    """
    try:
        display.keep("KeepTest", test.result.as_record(test.made_s))
    except Unsaved as error:
        return f"the result is not stored: {error}"
    except CommandError as error:
        raise CommandError(f"{error}; nothing is stored", error.exit_status) from error
    return ""


def _fields(held: HeldDisplay, places: Sequence[str]) -> list[Field]:
    readings: dict[int, dict[str, Reading]] = {uniformity.LIGHT: {}, uniformity.DARK: {}}
    for place in places:
        held.screen.move_to(place)
        for level, found in readings.items():
            found[place] = held.read(level, "w", PATCH_S, planned=True)
    return [uniformity.field_of(level, readings[level]) for level in sorted(readings)]


def _stored_whites(display: Calibrated, limits: Limits) -> dict[str, White]:
    """Another display's last test counts if it is of this class, this sitting and its present conditions."""
    whites = {}
    for status, facts in display.neighbours():
        last = facts["verifications"][-1] if facts["verifications"] else {}
        same = history.class_of(last) == limits.name and history.holds_for(last, facts["conditions"])
        same = same and history.conditions_in(last).get("ceiling") == status["max"]
        if same and abs(time.time() - last["made_s"]) < _SAME_SITTING_S:
            colour = last.get("white_colour")
            whites[status["id"]] = White(status["connector"], last["white"], colour and tuple(colour))
    return whites
