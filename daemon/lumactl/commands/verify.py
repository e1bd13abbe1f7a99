"""`lumactl verify`: the luminance response test, with a meter or from a file."""

import json
import time
from argparse import Namespace
from dataclasses import asdict

from lumactl.errors import CommandError, complain
from lumactl.files import require_folder, write_atomically
from lumactl.measuring.calibrated import Calibrated
from lumactl.table import aligned
from lumad import values
from lumad.calibration import files, verification
from lumad.calibration.readings import BadMeasurement
from lumad.usage import EXIT_USAGE


def verify(arguments: Namespace) -> None:
    limit = values.parse_percent(arguments.limit) / 100
    ambient_nits = None if arguments.ambient is None else values.parse_ambient(arguments.ambient)
    if arguments.report:
        require_folder(arguments.report)
    display = _display(arguments)
    try:
        if arguments.file:
            measurement = files.load(arguments.file)
            greys = verification.greys_of(measurement.readings)
            ambient_nits = measurement.ambient_nits if ambient_nits is None else ambient_nits
        else:
            assert display
            greys = _measure(display, arguments)
        if ambient_nits is None:
            ambient_nits = display.facts["ambient"] if display else 0.0
        result = verification.verify(greys, ambient_nits, limit)
    except BadMeasurement as error:
        if arguments.file:
            raise CommandError(f"{arguments.file}: {error}", EXIT_USAGE) from error
        raise CommandError(f"{error}: is the meter on the square?") from error
    if arguments.json:
        print(json.dumps({**asdict(result), "note": verification.DISCLAIMER}, indent=2))
    else:
        rows = [("Result", "pass" if result.passed else "FAIL"), *verification.summary(result)]
        print(*aligned(rows), verification.DISCLAIMER, sep="\n")
    if display:
        display.record(result)
    if arguments.report:
        from lumad.calibration import report  # and with it matplotlib

        source = f"the file {arguments.file.name}" if arguments.file else f"the meter ({arguments.meter})"
        title, earlier = (
            (display.title, display.facts["verifications"]) if display else ("An unnamed display", [])
        )
        write_atomically(
            arguments.report,
            report.page(result, title, source, time.time(), earlier).encode(errors="replace"),
        )
    if not result.passed:
        raise CommandError("; ".join(result.failures))


def _display(arguments: Namespace) -> Calibrated | None:
    """Find the display, if any. A file needs none, but its results are stored with one that is found."""
    try:
        return Calibrated(arguments.display)
    except CommandError:
        if arguments.file and arguments.display is None:
            return None
        raise


def _measure(display: Calibrated, arguments: Namespace) -> list[float]:
    from lumactl.measuring import bench
    from lumad.calibration.procedure import Run

    is_gsdf = display.status["curve"] == "gsdf"
    if not is_gsdf:
        complain(f"this tests the GSDF, and the curve is {display.status['curve']}: see `lumactl set-curve`")
    with bench.held(display, arguments, "Verifying", len(verification.LEVELS)) as held:
        held.screen.surround = bench.GSDF_SURROUND if is_gsdf else bench.GAMMA_SURROUND
        return Run(held).verification_greys()
