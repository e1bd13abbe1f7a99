"""`lumactl calibrate`, and its import, export and undo."""

import json
import time
from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from lumactl.errors import CommandError, complain
from lumactl.files import write_atomically
from lumactl.measuring.calibrated import Calibrated
from lumactl.table import aligned
from lumad import values
from lumad.calibration import argyll, csv_file, dcmtk, files, procedure, verification
from lumad.calibration.fit import fit
from lumad.calibration.readings import BadMeasurement, Measurement, Reading
from lumad.calibration.record import Calibration
from lumad.light import ramp
from lumad.light.colour import Primaries
from lumad.usage import EXIT_USAGE
from lumad.wording import local_time, printable
from lumad.xdg import state_folder

_FORMATS = {".csv": "csv", ".cal": "cal", ".lut": "dcmtk", ".dcmtk": "dcmtk"}
_MOST_WHITE_ERROR, _MOST_CONTRAST_ERROR = 0.05, 0.20


def calibrate(arguments: Namespace) -> None:
    {None: _measure, "import": _import, "export": _export, "undo": _undo}[arguments.action](arguments)


def _measure(arguments: Namespace) -> None:
    from lumactl.measuring import bench  # and with it X11

    display = Calibrated(arguments.display)
    has_backlight = display.status["control"] != "none"
    if not has_backlight:
        complain(f"{display.title} has no backlight control: it is measured as it is set, and must stay so")
    count = procedure.reading_count(has_backlight, arguments.quick)
    try:
        with bench.held(display, arguments, "Calibrating", count) as held:
            held.sensor = display.facts["sensor"] and Path(display.facts["sensor"])
            run = procedure.Run(held)
            readings = run.measure(None if has_backlight else display.facts["backlight"], arguments.quick)
            measurement = Measurement(tuple(readings), to_both_ends=True)
            calibration, warnings = _fit(display, measurement, None, stated=has_backlight)
            display.call("ShowTrial", "s", json.dumps(asdict(calibration)))
            display.refresh()
            held.screen.surround = bench.GSDF_SURROUND
            greys = run.verification_greys()
        result = verification.verify(greys, display.facts["ambient"], _MOST_CONTRAST_ERROR)
    except BadMeasurement as error:
        raise CommandError(f"{error}: is the meter on the square? The old calibration stays") from error
    if held.sensor and not calibration.sensor and not warnings:
        warnings.append(f"{held.sensor} gave no readings, so it is not used")
    white_error = greys[-1] / display.status["luminance"] - 1
    print("Checked with the GSDF at the ceiling:")
    rows = [*verification.summary(result), ("White against the ceiling", f"{white_error:+.1%}")]
    print("\n".join(f"  {line}" for line in aligned(rows)), f"{verification.DISCLAIMER}", sep="\n")
    if result.contrast_error > result.limit or abs(white_error) > _MOST_WHITE_ERROR:
        path = state_folder() / "rejected.csv"
        write_atomically(path, csv_file.text_of(readings).encode())
        advice = f"turn off the monitor's dynamic contrast and measure again, or import {path} all the same"
        raise CommandError(f"the check failed, so the old calibration stays: {advice}")
    _store(display, calibration, warnings)
    display.record(result)


def _import(arguments: Namespace) -> None:
    percent = None if arguments.backlight is None else values.parse_percent(arguments.backlight)
    try:
        measurement = files.load(arguments.file)
        stated = {each.backlight for each in measurement.readings} - {None}
        if percent is not None and len(stated) > 1:
            raise BadMeasurement("it states several backlight settings, so --backlight cannot be right")
        if percent is not None:
            measurement = replace(
                measurement, readings=tuple(replace(each, backlight=None) for each in measurement.readings)
            )
        display = Calibrated(arguments.display)
        calibration, warnings = _fit(display, measurement, percent, stated=bool(stated))
    except BadMeasurement as error:
        raise CommandError(f"{arguments.file}: {error}", EXIT_USAGE) from error
    current = display.facts["current"]
    if not calibration.whites and measurement.ramp is not None and current and current["whites"]:
        in_force = np.array(current["ramp"] or ramp.linear(256), np.uint16)
        if ramp.are_alike(in_force, measurement.ramp):
            print(printable(f"{display.title} was measured through this very ramp: nothing changes."))
            return
        warnings.append("this ramp replaces the measurement, which was made without it")
    _store(display, calibration, warnings)
    if arguments.wait:
        display.wait()


def _export(arguments: Namespace) -> None:
    kind = arguments.format or _FORMATS.get(arguments.file.suffix.lower())
    if kind is None:
        raise CommandError("name the file .csv, .cal or .lut, or give --format csv, cal or dcmtk", EXIT_USAGE)
    display = Calibrated(arguments.display)
    facts = display.facts
    readings = (facts["current"] or {}).get("readings")
    if kind == "cal":
        text = argyll.cal_text(np.array(facts["ramp"], np.uint16), time.ctime())
    elif kind == "csv" and readings:
        text = csv_file.text_of(Reading(*row) for row in readings)
    elif kind == "dcmtk" and facts["greys"]:
        text = dcmtk.text_of(facts["greys"], facts["ambient"])
    else:
        raise CommandError(f"{display.title} has no measured greys to export: run `lumactl calibrate`")
    if kind != "cal" and facts["current"]["ramp"]:
        complain("these readings were made through a ramp, which this format cannot hold")
    write_atomically(arguments.file, text.encode())


def _undo(arguments: Namespace) -> None:
    display = Calibrated(arguments.display)
    display.call("Undo")
    previous = display.facts["previous"]
    when = previous and local_time(previous["made_s"])
    state = f"has its calibration of {when} again" if when else "is uncalibrated again"
    print(printable(f"{display.title} {state}. Run this once more to swap back."))
    if arguments.wait:
        display.wait()


def _fit(
    display: Calibrated, measurement: Measurement, percent: float | None, stated: bool
) -> tuple[Calibration, list[str]]:
    """With no `percent`, and no backlight `stated` in the readings, they are of the present setting."""
    facts = display.facts
    primaries = Primaries.of(facts["primaries"])
    result = fit(measurement, facts["backlight"] if percent is None else percent, primaries, time.time())
    unknown = percent is None and not stated and not facts["backlight_known"]
    return replace(result.calibration, at_first_setting=unknown), result.warnings


def _store(display: Calibrated, calibration: Calibration, warnings: list[str]) -> None:
    display.call("Store", "s", json.dumps(asdict(calibration)))
    whites = calibration.whites
    if len(whites) > 1:
        said = f"measured from {whites[0][1]:.4g} to {whites[-1][1]:.4g} cd/m²"
    elif whites:
        setting = "its present setting" if calibration.at_first_setting else f"backlight {whites[0][0]:.3g} %"
        said = f"{whites[0][1]:.4g} cd/m², taken as measured at {setting}"
    else:
        said = "this ramp is now its baseline"
    print(printable(f"{display.title}: {said}. `lumactl calibrate undo` goes back."))
    for warning in warnings:
        complain(warning)
