"""A whole calibration, for the command and for the window."""

import contextlib
import json
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from lumactl.calibration import csv_file, procedure, verification
from lumactl.calibration.fit import fit
from lumactl.calibration.readings import BadMeasurement, Measurement, Reading
from lumactl.errors import CommandError
from lumactl.files import write_atomically
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.found_files import rejected_readings
from lumactl.measuring.measurement import MeterChoice, held
from lumactl.measuring.user import Operator
from lumactl.qa.patterns import GSDF_SURROUND
from lumactl.qa.result import Result, Tested
from lumad.light.calibration import Calibration
from lumad.light.colour import Primaries
from lumad.qa.limits import CALIBRATION_CONTRAST
from lumad.usage import EXIT_FAILED
from lumad.xdg import runtime_folder

_MOST_WHITE_ERROR = 0.05


class Rejected(CommandError):
    """The old calibration stays. The readings are saved for an import, and the message ends with where."""

    def __init__(self, start: str, readings: Sequence[Reading], exit_status: int = EXIT_FAILED) -> None:
        self.path = _rescued(readings)
        where = f"the readings are in {self.path}, for `lumactl calibrate import`"
        super().__init__(
            f"{start} {where if self.path else 'no disk has room for the readings'}", exit_status
        )


@dataclass(frozen=True)
class Trial:
    """A calibration that has been measured and checked, and is not yet stored."""

    calibration: Calibration
    warnings: list[str]
    readings: list[Reading]
    check: Result  # with the GSDF at the ceiling
    white_error: float


def lacks_backlight(display: Calibrated) -> str:
    """A warning, if so."""
    warning = f"{display.title} has no backlight control: it is measured as it is set, and must stay so"
    return warning if display.status["control"] == "none" else ""


def measure(display: Calibrated, operator: Operator, meter: MeterChoice, quick: bool) -> Trial:
    has_backlight, readings = not lacks_backlight(display), []
    try:
        with held(display, operator, meter) as measured:
            operator.begin("Calibrating", procedure.reading_count(has_backlight, quick))
            measured.sensor = display.facts["sensor"] and Path(display.facts["sensor"])
            run = procedure.Run(measured)
            readings = run.measure(None if has_backlight else display.facts["backlight"], quick)
            measurement = Measurement(tuple(readings), to_both_ends=True)
            calibration, warnings = fitted(display, measurement, None, stated=has_backlight)
            calibration = _as_far_as_measured(calibration, readings)
            measured.try_out(json.dumps(asdict(calibration)))
            display.refresh()
            measured.screen.surround = GSDF_SURROUND
            greys = run.verification_greys()
        response = verification.verify(
            [each.nits for each in greys], display.facts["ambient"], CALIBRATION_CONTRAST
        )
    except BadMeasurement as error:
        display.release()
        raise Rejected(
            f"{error}: is the meter on the square? The old calibration stays, and", readings
        ) from error
    if measured.sensor and not calibration.sensor and not warnings:
        warnings.append(f"{measured.sensor} gave no readings, so it is not used")
    white_error = greys[-1].nits / display.status["luminance"] - 1
    return Trial(calibration, warnings, readings, Result(response, greys), white_error)


def keep(display: Calibrated, trial: Trial, meter: MeterChoice) -> Tested:
    """Store it, unless its check has failed. That check is no routine test, and is not stored."""
    response = trial.check.response
    if response.contrast_error > response.limit or abs(trial.white_error) > _MOST_WHITE_ERROR:
        display.release()
        advice = "turn off the monitor's dynamic contrast and measure again"
        raise Rejected(f"the check failed, so the old calibration stays: {advice};", trial.readings)
    try:
        display.keep("KeepCalibration", asdict(trial.calibration))
    except CommandError as error:
        raise Rejected(
            f"{error}, so the old calibration stays;", trial.readings, error.exit_status
        ) from error
    display.refresh()
    check, facts = replace(trial.check, conditions=display.conditions), display.facts
    earlier = facts["verifications"], facts["visual_checks"]
    return Tested(display.title, meter.source, check, time.time(), *earlier, described(trial.calibration))


def fitted(
    display: Calibrated, measurement: Measurement, percent: float | None, stated: bool
) -> tuple[Calibration, list[str]]:
    """With no `percent`, and no backlight `stated` in the readings, they are of the present setting."""
    facts = display.facts
    primaries = Primaries.of(facts["primaries"])
    result = fit(measurement, facts["backlight"] if percent is None else percent, primaries, time.time())
    unknown = percent is None and not stated and not facts["backlight_known"]
    return replace(result.calibration, at_first_setting=unknown), result.warnings


def described(calibration: Calibration) -> str:
    whites = calibration.whites
    if len(whites) > 1:
        return f"measured from {whites[0][1]:.4g} to {whites[-1][1]:.4g} cd/m²"
    if whites:
        setting = "its present setting" if calibration.at_first_setting else f"backlight {whites[0][0]:.3g} %"
        return f"{whites[0][1]:.4g} cd/m², taken as measured at {setting}"
    return "this ramp is now its baseline"


def _as_far_as_measured(calibration: Calibration, readings: Sequence[Reading]) -> Calibration:
    """Typed readings stop short of a backlight's dark end. The ramp then does the dimming from there."""
    lowest = min(each.backlight or 0 for each in readings)
    if len(calibration.whites) < 2 or calibration.whites[0][1] >= procedure.READABLE_NITS:
        return calibration
    return replace(calibration, least_percent=max(calibration.least_percent, min(lowest, 50)))


def _rescued(readings: Sequence[Reading]) -> Path | None:
    """Save the readings on the first disk that has room."""
    name = f"lumad-readings-{time.strftime('%Y-%m-%d-%H%M%S')}.csv"
    for path in (rejected_readings(), Path.home() / name, runtime_folder() / name):
        with contextlib.suppress(CommandError):
            write_atomically(path, csv_file.text_of(readings).encode())
            return path
    return None
