"""`lumactl calibrate`, and its import, export and undo."""

import time
from argparse import Namespace

import numpy as np

from lumactl.calibration import argyll, csv_file, dcmtk, files, icc, verification
from lumactl.calibration.readings import BadMeasurement, Reading
from lumactl.errors import CommandError, UsageError, complain
from lumactl.files import require_apart, write_atomically
from lumactl.measuring import calibrating, importing
from lumactl.measuring.calibrated import Calibrated
from lumactl.table import aligned
from lumad import values
from lumad.light.calibration import Calibration
from lumad.light.colour import Primaries
from lumad.wording import local_time, printable

_FORMATS = {".csv": "csv", ".cal": "cal", ".lut": "dcmtk", ".dcmtk": "dcmtk", ".icc": "icc", ".icm": "icc"}


def calibrate(arguments: Namespace) -> None:
    {None: _measure, "import": _import, "export": _export, "undo": _undo}[arguments.action](arguments)


def _measure(arguments: Namespace) -> None:
    from lumactl.terminal.operator import meter_of, operating

    display, meter = Calibrated(arguments.display), meter_of(arguments)
    display.require_room()
    if warning := calibrating.lacks_backlight(display):
        complain(warning)
    with operating(display, meter) as operator:
        trial = calibrating.measure(display, operator, meter, arguments.quick)
    try:
        test = calibrating.keep(display, trial, meter)
    finally:
        print("Checked at the ceiling, with the GSDF loaded for that time only:")
        rows = [
            *verification.summary(trial.check.response),
            ("White against the ceiling", f"{trial.white_error:+.1%}"),
        ]
        print(*(f"  {line}" for line in aligned(rows)), verification.DISCLAIMER, sep="\n")
    _tell(display, trial.calibration, trial.warnings)
    print(f"Now {test.curve_in_force}.")


def _import(arguments: Namespace) -> None:
    percent = None if arguments.backlight is None else values.parse_percent(arguments.backlight)
    try:
        measurement = files.load(arguments.file)
        display = Calibrated(arguments.display)
        imported = importing.store(display, measurement, percent)
    except BadMeasurement as error:
        raise UsageError(f"{arguments.file}: {error}") from error
    if imported.sameness:
        print(printable(f"{display.title} {imported.sameness}: nothing changes."))
    else:
        _tell(display, imported.calibration, imported.warnings)
    if arguments.wait:
        display.wait()


def _export(arguments: Namespace) -> None:
    kind = arguments.format or _FORMATS.get(arguments.file.suffix.lower())
    if kind is None:
        raise UsageError("name the file .csv, .cal, .lut or .icc, or give --format csv, cal, dcmtk or icc")
    require_apart([arguments.file], [arguments.correction])
    display = Calibrated(arguments.display)
    if display.facts["held"]:
        raise CommandError(f"{display.title} is being measured, and is not as usual: export it afterwards")
    if kind == "icc":
        write_atomically(arguments.file, _profile(display))
        return
    facts = display.facts
    readings = (facts["current"] or {}).get("readings")
    if kind == "cal":
        text = argyll.cal_text(np.array(facts["ramp"], np.uint16), time.ctime(), str(display.conditions))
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


def _profile(display: Calibrated) -> bytes:
    status, facts = display.status, display.facts
    if not facts["driven"] or status["ramp"] == "none":
        lack = "no ramp" if facts["driven"] else "no measured greys"
        raise CommandError(f"{display.title} has {lack} to make a profile from: run `lumactl calibrate`")
    if not facts["current"]["primaries"]:
        complain("no colours were measured, so the profile's primaries are those that the monitor states")
    if status["mode"] != "fixed" and status["curve"] != "gsdf":
        complain(f"the profile is true at the ceiling, and mode {status['mode']} moves the light")
    white = f"{status['temperature']} K" if status["temperature"] else "native white"
    name = printable(f"{status['name']}, {status['curve']}, {white}, {status['max']:.0f} cd/m² (lumad)")
    try:
        return icc.profile(Primaries.of(facts["panel_primaries"]), facts["driven"], facts["undimmed"], name)
    except BadMeasurement as error:
        raise CommandError(f"{display.title}: {error}") from error


def _tell(display: Calibrated, calibration: Calibration, warnings: list[str]) -> None:
    said = calibrating.described(calibration)
    print(printable(f"{display.title}: {said}. `lumactl calibrate undo` goes back."))
    for warning in warnings:
        complain(warning)
