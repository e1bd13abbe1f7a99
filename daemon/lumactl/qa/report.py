"""Tests of displays, with each display's earlier tests, as a printable page that needs no other file."""

import contextlib
from collections.abc import Sequence
from dataclasses import fields
from html import escape

from lumactl.calibration.verification import DISCLAIMER, title
from lumactl.qa import plots
from lumactl.qa.result import DELTA, Result, Tested
from lumactl.qa.uniformity import Field
from lumad import __version__
from lumad.qa import history, visual
from lumad.qa.conditions import Conditions
from lumad.qa.history import Record
from lumad.qa.limits import LOOSENED
from lumad.wording import local_time

_STYLE = """
body { font: 10pt/1.35 sans-serif; color: #111; background: #fff;
  max-width: 190mm; margin: 8mm auto; padding: 0 3mm }
h1 { font-size: 16pt; margin: 0 } h2 { font-size: 11pt; margin: 3mm 0 1mm } p { margin: 1mm 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 9pt }
th, td { padding: 0.2mm 2mm; text-align: right; border-bottom: 1px solid #ddd }
.summary th, .summary td { text-align: left; font-size: 10pt }
.pass { color: #060 } .loosened { color: #950 } .fail { color: #b00; font-weight: bold }
.row { display: flex; flex-wrap: wrap; gap: 0 4%; align-items: start }
.row > * { flex: 1 1 80mm; break-inside: avoid }
.map { width: 100%; table-layout: fixed; print-color-adjust: exact; -webkit-print-color-adjust: exact }
.map td { height: 11mm; text-align: center; border: 1px solid #bbb }
.tests { width: 100% } .tests th, .tests td { text-align: left; vertical-align: top }
.tests td:first-child { white-space: nowrap } .tests .more td { color: #555; white-space: normal }
.tests tbody { break-inside: avoid } .tests tbody tr:not(:last-child) td { border: 0 }
tr { break-inside: avoid } h2 { break-after: avoid } section + section { break-before: page }
svg { width: 100%; height: auto } @page { margin: 10mm } @media print { body { margin: 0 } }
"""
_FULL_SHADE = 0.25  # the deviation at which a place on the map has its deepest colour
_TEST_HEADINGS = ("Date", "Test", "Result", "Contrast error", "White", "Black", DELTA, "Spread")


def page(tests: Sequence[Tested]) -> str:
    kind = "Calibration" if tests[0].calibration else "Display test"
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{kind}: {escape(", ".join(each.display for each in tests))}</title>
<style>{_STYLE}</style></head><body>
{"".join(map(_section, tests))}
</body></html>
"""


def _section(test: Tested) -> str:
    result, response = test.result, test.result.response
    checks = [
        f"<tr{_mark(bool(each.failure))}><th>{escape(each.name)}</th><td>{escape(each.value)}</td></tr>"
        for each in result.checks
    ]
    setting = [f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in result.setting]
    heading, failures, notes = _verdict(result), result.failures, result.notes
    titles, curve = ("Conditions", "Results"), title(response.curve)
    if test.calibration:
        heading, notes = f"Calibration: {escape(test.calibration)}", [test.curve_in_force, *notes]
        titles = "In force after the calibration", "Its check, with the GSDF loaded for that time only"
    said = [f'<p class="fail">{_sentence(each)}</p>' for each in failures]
    said += [f"<p><b>{_sentence(each)}</b></p>" for each in notes]
    maps = [("Uniformity", "".join(map(_map, result.fields)))] if result.fields else []
    tables = (f'<table class="summary">{"".join(rows)}</table>' for rows in (setting, checks))
    if response.curve == "gsdf":
        curve = "the DICOM Grayscale Standard Display Function"
    return f"""<section><h1>{heading}</h1>
<p>{escape(test.display)}, {local_time(test.made_s)}. Readings from {escape(test.source)}.</p>
<p><b>{DISCLAIMER}</b></p>{"".join(said)}
{"".join(f"<h2>{name}</h2>{table}" for name, table in zip(titles, tables, strict=True))}
{_row(("Luminance", plots.luminance(response)), ("Contrast", plots.contrast(response)))}
{_row(("Readings", _readings(result)), *maps)}
{_history(test)}
<p style="margin-top: 3mm">Each step's contrast is compared with that of {curve} between the same black and
white. Luminances include the ambient light, except in the maps of uniformity.
lumad {__version__}.</p></section>"""


def _verdict(result: Result) -> str:
    what = f"for the class {result.use}" if result.use else f"against {title(result.response.curve)}"
    kind = "loosened" if result.passed and result.loosened else result.verdict
    return f'Display test {escape(what)}: <span class="{kind}">{result.verdict}</span>'


def _sentence(words: str) -> str:
    return escape(f"{words[0].upper()}{words[1:]}.")


def _row(*parts: tuple[str, str]) -> str:
    return f'<div class="row">{"".join(f"<div><h2>{title}</h2>{body}</div>" for title, body in parts)}</div>'


def _readings(result: Result) -> str:
    response = result.response
    headings = ("Level", "cd/m²", title(response.curve), "Contrast error")
    errors = ["", *(f"{step.error:+.1%}" for step in response.steps)]
    failed = [False, *(abs(step.error) > response.limit for step in response.steps)]
    columns = zip(response.levels, response.luminances, response.targets, errors, failed, strict=True)
    rows = "".join(
        _line((str(level), f"{nits:.3f}", f"{target:.3f}", error), len(headings), _mark(bad))
        for level, nits, target, error, bad in columns
    )
    return f"<table>{_head(headings)}{rows}</table>"


def _map(field: Field) -> str:
    def cell(place: str | None) -> str:
        if place is None:
            return "<td></td>"
        deviation = field.deviations[place]
        hue, depth = 35 if deviation > 0 else 215, min(abs(deviation) / _FULL_SHADE, 1)
        shade = f"background: hsl({hue} 80% {97 - 35 * depth:.0f}%)"
        return f'<td style="{shade}"><b>{deviation:+.1%}</b><br>{field.luminances[place]:.4g} cd/m²</td>'

    rows = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in field.map())
    return f'<p>Grey {field.level}, with each place against the median</p><table class="map">{rows}</table>'


def _history(test: Tested) -> str:
    """All tests, the present one too. The plots need two routine tests."""
    result = test.result
    present = [] if test.calibration else [result.as_record(test.made_s)]
    measured = sorted((*test.earlier, *present), key=lambda each: each["made_s"])
    drawn = ""
    if present and len(routine := list(filter(history.is_routine, measured))) > 1:
        least = result.limits.white if result.limits else None
        white = plots.over_time(routine, "white", "white, in cd/m²", 1, least)
        error = plots.over_time(
            routine, "contrast_error", "contrast error, in %", 100, 100 * result.response.limit
        )
        drawn = _row(("White over time", white), ("Contrast error over time", error))
    newest_first = sorted((*measured, *test.visual_checks), key=lambda each: -each["made_s"])
    if not newest_first:
        return "<h2>All tests</h2><p>This display has had no routine test.</p>"
    entries = "".join(map(_entry, newest_first))
    return f'{drawn}<h2>All tests</h2><table class="tests">{_head(_TEST_HEADINGS)}{entries}</table>'


def _entry(record: Record) -> str:
    """A row of figures, with the conditions under it."""
    rows = (_cells(record), _mark(not record["passed"])), (("", _circumstances(record)), ' class="more"')
    return f"<tbody>{''.join(_line(cells, len(_TEST_HEADINGS), mark) for cells, mark in rows)}</tbody>"


def _cells(record: Record) -> tuple[str, ...]:
    date, verdict = local_time(record["made_s"]), "pass" if record["passed"] else "fail"
    if "answers" in record:
        seen = "; ".join(visual.failures(record["answers"])) or "All could be seen."
        return date, "visual check", verdict, seen

    def figure(key: str, form: str) -> str:
        return format(record[key], form) if isinstance(record.get(key), int | float) else ""

    forms = {"contrast_error": ".1%", "white": ".1f", "black": ".3f", "colour_error": ".4f", "spread": ".1%"}
    kind = history.class_of(record) or "response"
    if not history.is_routine(record):
        kind, verdict = "calibration or response", "not counted"
    elif history.loosened_in(record):
        kind, verdict = kind + LOOSENED, "within loosened limits" if record["passed"] else verdict
    elif "class" not in record:
        verdict += f" at {100 * record['limit']:.3g}%"
    return date, kind, verdict, *(figure(*each) for each in forms.items())


def _circumstances(record: Record) -> str:
    words = "the display's curve was not recorded"
    if "calibration" in record:
        # The store checks none of them.
        with contextlib.suppress(KeyError, TypeError, ValueError, OverflowError):
            words = str(
                Conditions(
                    **{each.name: record[each.name] for each in fields(Conditions) if each.name in record}
                )
            )
    elif "curve" in record:
        words = "from a file, against the GSDF"
    elif "answers" not in record:
        words = f"against the GSDF; {words}" + "; black was not tested" * ("class" in record)
    return "; ".join((words, *history.loosened_in(record)))


def _head(headings: Sequence[str]) -> str:
    cells = "".join(f"<th>{each}</th>" for each in headings)
    return f"<thead><tr>{cells}</tr></thead>"


def _line(cells: Sequence[str], columns: int, mark: str) -> str:
    """A short row's last cell takes the rest of the width."""
    first = "".join(f"<td>{escape(cell)}</td>" for cell in cells[:-1])
    return f'<tr{mark}>{first}<td colspan="{columns - len(cells) + 1}">{escape(cells[-1])}</td></tr>'


def _mark(failed: bool) -> str:
    return ' class="fail"' * failed
