"""A whole calibration, for the command and for the window."""

import json
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from lumactl.errors import CommandError
from lumactl.files import write_atomically
from lumactl.measuring import bench
from lumactl.measuring.bench import MeterChoice
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.user import Attendant
from lumactl.measuring.verifying import recorded
from lumad.calibration import csv_file, procedure, verification
from lumad.calibration.fit import fit
from lumad.calibration.readings import BadMeasurement, Measurement, Reading
from lumad.calibration.record import Calibration
from lumad.light.colour import Primaries
from lumad.qa.patterns import GSDF_SURROUND
from lumad.qa.result import Result, Tested
from lumad.xdg import state_folder

_MOST_WHITE_ERROR, _MOST_CONTRAST_ERROR = 0.05, 0.20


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


def measure(display: Calibrated, attendant: Attendant, meter: MeterChoice, quick: bool) -> Trial:
    has_backlight = not lacks_backlight(display)
    try:
        with bench.held(display, attendant, meter) as held:
            attendant.begin("Calibrating", procedure.reading_count(has_backlight, quick))
            held.sensor = display.facts["sensor"] and Path(display.facts["sensor"])
            run = procedure.Run(held)
            readings = run.measure(None if has_backlight else display.facts["backlight"], quick)
            measurement = Measurement(tuple(readings), to_both_ends=True)
            calibration, warnings = fitted(display, measurement, None, stated=has_backlight)
            held.try_out(json.dumps(asdict(calibration)))
            display.refresh()
            held.screen.surround = GSDF_SURROUND
            greys = run.verification_greys()
        response = verification.verify(
            [each.nits for each in greys], display.facts["ambient"], _MOST_CONTRAST_ERROR
        )
    except BadMeasurement as error:
        raise CommandError(f"{error}: is the meter on the square? The old calibration stays") from error
    if held.sensor and not calibration.sensor and not warnings:
        warnings.append(f"{held.sensor} gave no readings, so it is not used")
    white_error = greys[-1].nits / display.status["luminance"] - 1
    return Trial(calibration, warnings, readings, Result(response, greys), white_error)


def keep(display: Calibrated, trial: Trial, meter: MeterChoice) -> Tested:
    """Store it with its check, unless that has failed."""
    response = trial.check.response
    if response.contrast_error > response.limit or abs(trial.white_error) > _MOST_WHITE_ERROR:
        path = state_folder() / "rejected.csv"
        write_atomically(path, csv_file.text_of(trial.readings).encode())
        advice = f"turn off the monitor's dynamic contrast and measure again, or import {path} all the same"
        raise CommandError(f"the check failed, so the old calibration stays: {advice}")
    store(display, trial.calibration)
    return recorded(display, trial.check, meter.source)


def fitted(
    display: Calibrated, measurement: Measurement, percent: float | None, stated: bool
) -> tuple[Calibration, list[str]]:
    """With no `percent`, and no backlight `stated` in the readings, they are of the present setting."""
    facts = display.facts
    primaries = Primaries.of(facts["primaries"])
    result = fit(measurement, facts["backlight"] if percent is None else percent, primaries, time.time())
    unknown = percent is None and not stated and not facts["backlight_known"]
    return replace(result.calibration, at_first_setting=unknown), result.warnings


def store(display: Calibrated, calibration: Calibration) -> None:
    display.call("Store", "s", json.dumps(asdict(calibration)))


def described(calibration: Calibration) -> str:
    whites = calibration.whites
    if len(whites) > 1:
        return f"measured from {whites[0][1]:.4g} to {whites[-1][1]:.4g} cd/m²"
    if whites:
        setting = "its present setting" if calibration.at_first_setting else f"backlight {whites[0][0]:.3g} %"
        return f"{whites[0][1]:.4g} cd/m², taken as measured at {setting}"
    return "this ramp is now its baseline"
