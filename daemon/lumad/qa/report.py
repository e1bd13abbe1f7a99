"""Tests of displays, with each display's earlier tests, as a printable page that needs no other file."""

from collections.abc import Sequence
from html import escape

from lumad import __version__
from lumad.calibration.verification import DISCLAIMER
from lumad.qa import plots, visual
from lumad.qa.result import DELTA, Record, Result, Tested
from lumad.qa.uniformity import Field
from lumad.wording import local_time

_STYLE = """
body { font: 10pt/1.35 sans-serif; color: #111; background: #fff;
  max-width: 190mm; margin: 8mm auto; padding: 0 3mm }
h1 { font-size: 16pt; margin: 0 } h2 { font-size: 11pt; margin: 3mm 0 1mm } p { margin: 1mm 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 9pt }
th, td { padding: 0.2mm 2mm; text-align: right; border-bottom: 1px solid #ddd }
.summary th, .summary td { text-align: left; font-size: 10pt }
.pass { color: #060 } .fail { color: #b00; font-weight: bold }
.row { display: flex; flex-wrap: wrap; gap: 0 4%; align-items: start }
.row > * { flex: 1 1 80mm; break-inside: avoid }
.map { width: 100%; table-layout: fixed; print-color-adjust: exact; -webkit-print-color-adjust: exact }
.map td { height: 11mm; text-align: center; border: 1px solid #bbb }
.tests { width: 100% } .tests th, .tests td { text-align: left; vertical-align: top }
.tests td:first-child { white-space: nowrap }
tr { break-inside: avoid } h2 { break-after: avoid } section + section { break-before: page }
svg { width: 100%; height: auto } @page { margin: 10mm } @media print { body { margin: 0 } }
"""
_FULL_SHADE = 0.25  # the deviation at which a place on the map has its deepest colour
_TEST_HEADINGS = ("Date", "Test", "Result", "Contrast error", "White", "Black", DELTA, "Spread")


def page(tests: Sequence[Tested]) -> str:
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Display test: {escape(", ".join(each.display for each in tests))}</title>
<style>{_STYLE}</style></head><body>
{"".join(map(_section, tests))}
</body></html>
"""


def _section(test: Tested) -> str:
    result = test.result
    verdict, response = "pass" if result.passed else "fail", result.response
    use = f" for the class {escape(result.limits.name)}" if result.limits else ""
    checks = "".join(
        f"<tr{_mark(bool(each.failure))}><th>{escape(each.name)}</th><td>{escape(each.value)}</td></tr>"
        for each in result.checks
    )
    failures = "".join(
        f'<p class="fail">{escape(each[0].upper() + each[1:])}.</p>' for each in result.failures
    )
    maps = [("Uniformity", "".join(map(_map, result.fields)))] if result.fields else []
    return f"""<section><h1>Display test{use}: <span class="{verdict}">{verdict}</span></h1>
<p>{escape(test.display)}, {local_time(test.made_s)}. Readings from {escape(test.source)}.</p>
<p><b>{DISCLAIMER}</b></p>{failures}
<table class="summary">{checks}</table>
{_row(("Luminance", plots.luminance(response)), ("Contrast", plots.contrast(response)))}
{_row(("Readings", _readings(result)), *maps)}
{_history(test)}
<p style="margin-top: 3mm">Each step's contrast is compared with that of the DICOM Grayscale Standard
Display Function between the same black and white. Luminances include the ambient light, except in the maps of
uniformity. lumad {__version__}.</p></section>"""


def _row(*parts: tuple[str, str]) -> str:
    return f'<div class="row">{"".join(f"<div><h2>{title}</h2>{body}</div>" for title, body in parts)}</div>'


def _readings(result: Result) -> str:
    response = result.response
    errors = ["", *(f"{step.error:+.1%}" for step in response.steps)]
    failed = [False, *(abs(step.error) > response.limit for step in response.steps)]
    columns = zip(response.levels, response.luminances, response.targets, errors, failed, strict=True)
    rows = [
        ((str(level), f"{nits:.3f}", f"{target:.3f}", error), bad)
        for level, nits, target, error, bad in columns
    ]
    return _table(("Level", "cd/m²", "GSDF", "Contrast error"), rows)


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
    """All tests, the present one too. The plots need two that were measured."""
    result = test.result
    measured = sorted((*test.earlier, result.as_record(test.made_s, None)), key=lambda each: each["made_s"])
    drawn = ""
    if len(measured) > 1:
        least = result.limits.white if result.limits else None
        white = plots.over_time(measured, "white", "white, in cd/m²", 1, least)
        error = plots.over_time(
            measured, "contrast_error", "contrast error, in %", 100, 100 * result.response.limit
        )
        drawn = _row(("White over time", white), ("Contrast error over time", error))
    newest_first = sorted((*measured, *test.visual_checks), key=lambda each: -each["made_s"])
    rows = [(_cells(each), not each["passed"]) for each in newest_first]
    return f"{drawn}<h2>All tests</h2>{_table(_TEST_HEADINGS, rows, 'tests')}"


def _cells(record: Record) -> tuple[str, ...]:
    date, verdict = local_time(record["made_s"]), "pass" if record["passed"] else "fail"
    if "answers" in record:
        return (
            date,
            "visual check",
            verdict,
            "; ".join(visual.failures(record["answers"])) or "All could be seen.",
        )

    def figure(key: str, form: str) -> str:
        return format(record[key], form) if isinstance(record.get(key), int | float) else ""

    forms = {"contrast_error": ".1%", "white": ".1f", "black": ".3f", "colour_error": ".4f", "spread": ".1%"}
    verdict += f" at {record['limit']:.0%}" * ("class" not in record)
    return date, str(record.get("class", "response")), verdict, *(figure(*each) for each in forms.items())


def _table(headings: Sequence[str], rows: Sequence[tuple[Sequence[str], bool]], kind: str = "") -> str:
    """A short row's last cell takes the rest of the width."""

    def row(cells: Sequence[str], bad: bool) -> str:
        first = "".join(f"<td>{escape(cell)}</td>" for cell in cells[:-1])
        last = f'<td colspan="{len(headings) - len(cells) + 1}">{escape(cells[-1])}</td>'
        return f"<tr{_mark(bad)}>{first}{last}</tr>"

    head = "".join(f"<th>{each}</th>" for each in headings)
    return (
        f'<table class="{kind}"><thead><tr>{head}</tr></thead>{"".join(row(*each) for each in rows)}</table>'
    )


def _mark(failed: bool) -> str:
    return ' class="fail"' * failed
