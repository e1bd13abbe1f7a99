"""A whole test of a display, for the command and for the window."""

import time
from collections.abc import Sequence
from dataclasses import replace

from lumactl.errors import CommandError
from lumactl.measuring import bench
from lumactl.measuring.bench import Bench, MeterChoice
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.user import Attendant
from lumad.calibration import verification
from lumad.calibration.procedure import PATCH_S, Run
from lumad.calibration.readings import BadMeasurement, Reading
from lumad.qa import uniformity
from lumad.qa.limits import Limits
from lumad.qa.patterns import GAMMA_SURROUND, GSDF_SURROUND
from lumad.qa.result import Result, Tested, White
from lumad.qa.uniformity import Field

_SAME_SITTING_S = 86_400.0


def surround_of(display: Calibrated) -> int:
    return GSDF_SURROUND if display.status["curve"] == "gsdf" else GAMMA_SURROUND


def lacks_gsdf(display: Calibrated) -> str:
    """A warning, if so."""
    curve = display.status["curve"]
    return (
        "" if curve == "gsdf" else f"this tests the GSDF, and the curve is {curve}: see `lumactl set-curve`"
    )


def measure(
    display: Calibrated, attendant: Attendant, meter: MeterChoice, places: int, moved: bool = False
) -> tuple[list[Reading], list[Field]]:
    """Read the 18 greys, and then the uniformity at so many places."""
    with bench.held(display, attendant, meter, moved) as held:
        attendant.begin("Verifying", len(verification.LEVELS) + 2 * places)
        held.screen.surround = surround_of(display)
        greys = Run(held).verification_greys()
        return greys, _fields(held, list(uniformity.PLACES)[:places]) if places else []


def judged(
    greys: Sequence[Reading],
    fields: Sequence[Field],
    ambient_nits: float,
    limits: Limits | None,
    contrast: float | None,
) -> Result:
    """A limit for the `contrast` overrules the class's. Raises BadMeasurement."""
    limit = (limits or Limits("")).contrast if contrast is None else contrast
    return Result(
        verification.verify([each.nits for each in greys], ambient_nits, limit), greys, limits, fields
    )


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


def recorded(display: Calibrated, result: Result, source: str) -> Tested:
    facts, now_s = display.facts, time.time()
    display.record(result.as_record(now_s, display.status["max"]))
    return Tested(display.title, source, result, now_s, facts["verifications"], facts["visual_checks"])


def misread(error: BadMeasurement) -> CommandError:
    return CommandError(f"{error}: is the meter on the square?")


def _fields(held: Bench, places: Sequence[str]) -> list[Field]:
    readings: dict[int, dict[str, Reading]] = {uniformity.LIGHT: {}, uniformity.DARK: {}}
    for place in places:
        held.screen.move_to(place)
        for level, found in readings.items():
            found[place] = held.read(level, "w", PATCH_S, planned=True)
    return [uniformity.field_of(level, readings[level]) for level in sorted(readings)]


def _stored_whites(display: Calibrated, limits: Limits) -> dict[str, White]:
    """Another display's last test counts if it is of this class, this sitting and its present ceiling."""
    whites = {}
    for status, facts in display.neighbours():
        last = facts["verifications"][-1] if facts["verifications"] else {}
        same = (last.get("class"), last.get("ceiling")) == (limits.name, status["max"])
        if same and abs(time.time() - last["made_s"]) < _SAME_SITTING_S:
            colour = last.get("white_colour")
            whites[status["id"]] = White(status["connector"], last["white"], colour and tuple(colour))
    return whites
