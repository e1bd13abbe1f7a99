"""Takes another program's measurement as a display's calibration, for the command and for the window."""

import json
from dataclasses import asdict, dataclass, replace

import numpy as np

from lumactl.calibration import csv_file
from lumactl.calibration.readings import BadMeasurement, Measurement, Reading
from lumactl.measuring import calibrating
from lumactl.measuring.calibrated import Calibrated
from lumad.light import ramp
from lumad.light.calibration import Calibration


@dataclass(frozen=True)
class Imported:
    calibration: Calibration
    warnings: list[str]
    sameness: str = ""  # why nothing has changed, if so


def store(display: Calibrated, measurement: Measurement, percent: float | None = None) -> Imported:
    """`percent` is the backlight at which it was measured. Raises BadMeasurement."""
    stated = {each.backlight for each in measurement.readings} - {None}
    if percent is not None and len(stated) > 1:
        raise BadMeasurement("it states several backlight settings, so --backlight cannot be right")
    if percent is not None:
        readings = tuple(replace(each, backlight=None) for each in measurement.readings)
        measurement = replace(measurement, readings=readings)
    calibration, warnings = calibrating.fitted(display, measurement, percent, stated=bool(stated))
    current = display.facts["current"] and Calibration.of(display.facts["current"])
    if current and (sameness := _sameness(current, calibration, placed=bool(stated) or percent is not None)):
        return Imported(calibration, [], sameness)
    if current and current.whites and not calibration.whites:
        warnings.append("this ramp replaces the measurement, which was made without it")
    display.call("Import", "s", json.dumps(asdict(calibration)))
    return Imported(calibration, warnings)


def _sameness(current: Calibration, new: Calibration, placed: bool) -> str:
    """Why `new` would change nothing, if so. Unless it is `placed`, its backlight is only the present one."""
    if not ramp.are_alike(*(np.array(each.ramp or ramp.linear(256), np.uint16) for each in (current, new))):
        return ""
    if not new.whites:
        return "was measured through this very ramp" if current.whites else "has this ramp already"
    rows = current.readings or [], new.readings or []
    if current.matched or (placed and current.at_first_setting) or current.ambient_nits != new.ambient_nits:
        return ""
    # As an export writes them, so that its rounding makes no difference.
    texts = (csv_file.text_of(Reading(row[0] if placed else None, *row[1:]) for row in each) for each in rows)
    return "has these readings already" * (len(set(texts)) == 1)
