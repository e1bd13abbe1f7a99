"""`lumactl verify`: tests displays against the GSDF and a class's limits, with a meter or from a file."""

import json
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence

from lumactl.client import Client
from lumactl.errors import CommandError, complain
from lumactl.files import require_folder, write_atomically
from lumactl.measuring import verifying
from lumactl.measuring.bench import require_ramp
from lumactl.measuring.calibrated import Calibrated
from lumactl.table import aligned
from lumad import values
from lumad.calibration import files, verification
from lumad.calibration.readings import BadMeasurement
from lumad.config import keys
from lumad.config.files import ConfigError
from lumad.qa.limits import Limits
from lumad.qa.result import Result, Tested
from lumad.qa.uniformity import Field
from lumad.usage import EXIT_USAGE


def verify(arguments: Namespace) -> None:
    contrast = None if arguments.limit is None else values.parse_percent(arguments.limit) / 100
    ambient_nits = None if arguments.ambient is None else values.parse_ambient(arguments.ambient)
    if arguments.report:
        require_folder(arguments.report)
    displays = _displays(arguments)
    limits = _limits(arguments.use, displays)
    several, results, stops = len(displays) > 1, [], []
    if arguments.file:
        results = [_from_file(arguments, displays, ambient_nits, limits, contrast)]
        source = f"the file {arguments.file.name}"
    else:
        from lumactl.terminal.attendant import meter_of

        try:
            for result in _measured(arguments, displays, ambient_nits, limits, contrast):
                results.append(result)
        except CommandError as error:  # the displays that are done need not be measured again
            if not results:
                raise
            displays, left = displays[: len(results)], displays[len(results) :]
            stops = [f"{each.status['connector']} was not tested" for each in left]
            stops[0] += f": {error}"
        source = meter_of(arguments).source
    if displays:
        results = verifying.compared(list(zip(displays, results, strict=True)))
    names = [each.status["connector"] for each in displays] if several else [""]
    failures = [
        f"{name}: " * bool(name) + failure
        for name, each in zip(names, results, strict=True)
        for failure in each.failures
    ] + stops
    named = displays if several else []
    print(_as_json(named, results, failures) if arguments.json else "\n".join(_lines(named, results)))
    tests = [verifying.recorded(*each, source) for each in zip(displays, results, strict=False)]
    if arguments.report:
        from lumad.qa import report  # and with it matplotlib

        page = report.page(tests or [Tested("An unnamed display", source, results[0], time.time())])
        write_atomically(arguments.report, page.encode(errors="replace"))
    if failures:
        raise CommandError("; ".join(failures))


def _displays(arguments: Namespace) -> list[Calibrated]:
    """A file needs no display, but its results are stored with one that is found."""
    names: list[str | None] = arguments.display or [None]
    if arguments.file and (len(names) > 1 or arguments.uniformity):
        raise CommandError(
            "a file holds the greys of one display: leave out --uniformity and any other -d", EXIT_USAGE
        )
    if arguments.use and not (arguments.display or arguments.file):
        lit = (each for each in Client().displays(None).values() if each["output"] and not each["asleep"])
        names = [each["id"] for each in lit] or [None]
    try:
        return list({each.status["id"]: each for each in map(Calibrated, names)}.values())
    except CommandError:
        if arguments.file and arguments.display is None:
            return []
        raise


def _limits(name: str | None, displays: Sequence[Calibrated]) -> Limits | None:
    if name is None:
        return None
    try:
        config = keys.load_all(displays[0].config_paths()) if displays else keys.load(None)
    except ConfigError as error:
        raise CommandError(str(error), EXIT_USAGE) from error
    return config.classes.named(name)


def _from_file(
    arguments: Namespace,
    displays: Sequence[Calibrated],
    ambient_nits: float | None,
    limits: Limits | None,
    contrast: float | None,
) -> Result:
    try:
        measurement = files.load(arguments.file)
        known = (ambient_nits, measurement.ambient_nits, *(each.facts["ambient"] for each in displays), 0.0)
        ambient = next(each for each in known if each is not None)
        return verifying.judged(verification.greys_of(measurement.readings), [], ambient, limits, contrast)
    except BadMeasurement as error:
        raise CommandError(f"{arguments.file}: {error}", EXIT_USAGE) from error


def _measured(
    arguments: Namespace,
    displays: Sequence[Calibrated],
    ambient_nits: float | None,
    limits: Limits | None,
    contrast: float | None,
) -> Iterator[Result]:
    from lumactl.terminal.attendant import attending, meter_of

    meter = meter_of(arguments)
    for display in displays:
        require_ramp(display)
    for number, display in enumerate(displays):
        if warning := verifying.lacks_gsdf(display):
            complain(f"{display.title}: " * (len(displays) > 1) + warning)
        try:
            with attending(display, meter) as attendant:
                read = verifying.measure(
                    display, attendant, meter, arguments.uniformity or 0, moved=number > 0
                )
            ambient = display.facts["ambient"] if ambient_nits is None else ambient_nits
            yield verifying.judged(*read, ambient, limits, contrast)
        except BadMeasurement as error:
            raise verifying.misread(error) from error


def _as_json(named: Sequence[Calibrated], results: Sequence[Result], failures: list[str]) -> str:
    if not named:
        return json.dumps(results[0].as_json(), indent=2)
    each = [
        {"display": one.status["connector"], **result.as_json()}
        for one, result in zip(named, results, strict=True)
    ]
    whole = {"passed": not failures, "failures": failures, "displays": each, "note": verification.DISCLAIMER}
    return json.dumps(whole, indent=2)


def _lines(named: Sequence[Calibrated], results: Sequence[Result]) -> Iterator[str]:
    for number, result in enumerate(results):
        rows = [("Display", named[number].title)] if named else []
        rows += [("Class", result.limits.name)] if result.limits else []
        rows.append(("Result", "pass" if result.passed else "FAIL"))
        marked = bool(result.limits or result.fields)
        rows += [
            (each.name, each.value + "  FAIL" * (marked and bool(each.failure))) for each in result.checks
        ]
        yield from aligned(rows)
        for field in result.fields:
            yield from _map(field)
        yield from [""] * bool(named or result.fields)
    yield verification.DISCLAIMER


def _map(field: Field) -> Iterator[str]:
    yield f"\nGrey {field.level} in cd/m², and against the median:"
    cells = [
        [f"{field.luminances[place]:.4g} ({field.deviations[place]:+.1%})" if place else "" for place in row]
        for row in field.map()
    ]
    yield from (f"  {line}" for line in aligned(cells))
