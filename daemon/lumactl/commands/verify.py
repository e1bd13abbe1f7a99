"""`lumactl verify`: tests displays against their curve and a class's limits, with a meter or from a file."""

import json
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from lumactl.calibration import files, verification
from lumactl.calibration.readings import BadMeasurement
from lumactl.client import Client, called
from lumactl.errors import CommandError, UsageError
from lumactl.files import require_apart, require_folder, write_atomically
from lumactl.measuring import verifying
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.verifying import Plan
from lumactl.qa.result import Result, Tested
from lumactl.qa.uniformity import Field
from lumactl.table import aligned
from lumad import values
from lumad.automation import presets
from lumad.config import keys
from lumad.qa.limits import Limits
from lumad.wording import printable, quote

# The tests, and for each display why it has no stored result, if so.
_Outcome = tuple[list[Tested], list[str]]


def verify(arguments: Namespace) -> None:
    contrast = None if arguments.limit is None else values.parse_percent(arguments.limit) / 100
    ambient_nits = None if arguments.ambient is None else values.parse_ambient(arguments.ambient)
    require_apart([arguments.report], [arguments.file, arguments.correction])
    if arguments.report:
        require_folder(arguments.report)
    displays = _displays(arguments)
    plan = Plan(_limits(arguments.use, displays), arguments.uniformity or 0, contrast, ambient_nits)
    tests, troubles = (_from_file if arguments.file else _measured)(arguments, displays, plan)
    named, results = displays[: len(tests)] * (len(displays) > 1), [each.result for each in tests]
    names = [f"{called(each.status)}: " for each in named] or [""]
    failures = [
        name + failure for name, each in zip(names, results, strict=True) for failure in each.failures
    ]
    stops = troubles[len(tests) :]
    try:
        if arguments.report:
            from lumactl.qa import report  # and with it matplotlib

            write_atomically(arguments.report, report.page(tests).encode(errors="replace"))
    except CommandError as error:
        troubles.append(str(error))
    print(_as_json(named, results, failures + stops) if arguments.json else "\n".join(_lines(named, results)))
    if arguments.file and displays and not (arguments.display or arguments.json):
        print("The result is not stored. To store it, name the file's display with -d.")
    if said := [*failures, *dict.fromkeys(filter(None, troubles))]:
        raise CommandError("; ".join(said))


def _displays(arguments: Namespace) -> list[Calibrated]:
    """A file needs no display, but takes the config and the ambient light of one that is found."""
    names: list[str | None] = arguments.display or [None]
    if arguments.file and (len(names) > 1 or arguments.uniformity):
        raise UsageError("a file holds the greys of one display: leave out --uniformity and any other -d")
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
    config = keys.load_all(displays[0].config_paths()) if displays else keys.load(None)
    if limits := config.classes.get(presets.key(name)):
        return limits
    choices = ", ".join(each.name for each in config.classes.values())
    raise values.InvalidValue(f"unknown class {quote(name)}: choose from {choices}")


def _from_file(arguments: Namespace, displays: Sequence[Calibrated], plan: Plan) -> _Outcome:
    try:
        measurement = files.load(arguments.file)
        known = (measurement.ambient_nits, *(each.facts["ambient"] for each in displays), 0.0)
        ambient = next(each for each in known if each is not None)
        result = verifying.judged(verification.greys_of(measurement.readings), ambient, plan, None)
    except BadMeasurement as error:
        raise UsageError(f"{arguments.file}: {error}") from error
    source = f"the file {arguments.file.name}"
    if not arguments.display:
        return [Tested("An unnamed display", source, result, time.time())], [""]
    (display,) = displays
    (result,) = verifying.compared([(display, result)])
    test = verifying.tested(display, result, source)
    return [test], [_recorded(display, test, filed_under=asdict(display.conditions))]


def _measured(arguments: Namespace, displays: Sequence[Calibrated], plan: Plan) -> _Outcome:
    """Each test is stored as soon as it is made, so the displays that are done need not be measured again."""
    from lumactl.terminal.operator import meter_of, operating

    meter = meter_of(arguments)
    tests: list[Tested] = []
    troubles: list[str] = []
    for display in displays:
        verifying.require_target(display, plan.limits)
    if not arguments.report:
        displays[0].require_room()
    try:
        for display in displays:
            with operating(display, meter) as operator:
                result = verifying.measure(display, operator, meter, plan, moved=bool(tests))
            # A display that is yet to be tested is not judged by its last test.
            (result,) = [result] if len(displays) > 1 else verifying.compared([(display, result)])
            troubles.append(verifying.keep(display, test := verifying.tested(display, result, meter.source)))
            tests.append(test)
    except CommandError as error:
        if not tests:
            raise
        troubles += [f"{called(each.status)} was not tested" for each in displays[len(tests) :]]
        troubles[len(tests)] += f": {error}"
    if len(displays) > 1:
        _compare(displays, tests, troubles)
    return tests, troubles


def _compare(displays: Sequence[Calibrated], tests: list[Tested], troubles: list[str]) -> None:
    """Amend the tests, and those that are stored, with the whites of the other displays."""
    results = verifying.compared([(each, test.result) for each, test in zip(displays, tests, strict=False)])
    for number, result in enumerate(results):
        tests[number] = replace(tests[number], result=result)
        if result.others and not troubles[number]:
            troubles[number] = _recorded(displays[number], tests[number])


def _recorded(display: Calibrated, test: Tested, **more: object) -> str:
    """Store a test that needs no hold. Return why it is not stored, if so."""
    try:
        display.call("Record", "s", json.dumps(test.result.as_record(test.made_s) | more))
    except CommandError as error:
        return f"the result is not stored: {error}"
    return ""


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
        rows += [("Class", result.use)] if result.limits else []
        rows += [("Result", result.verdict if result.passed else "FAIL"), *result.setting]
        marked = bool(result.limits or result.fields)
        rows += [
            (each.name, each.value + "  FAIL" * (marked and bool(each.failure))) for each in result.checks
        ]
        yield from aligned(rows)
        yield from (printable(f"Note: {each}.") for each in result.notes)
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
