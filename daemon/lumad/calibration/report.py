"""A verification as one printable page that needs no other file."""

import io
import re
from collections.abc import Sequence
from html import escape
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from lumad import __version__
from lumad.calibration.verification import DISCLAIMER, Verification, summary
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
svg { width: 100%; height: auto } @page { margin: 10mm } @media print { body { margin: 0 } }
"""
_MOST_EARLIER = 18


def page(
    result: Verification, display: str, source: str, made_s: float, earlier: Sequence[dict[str, Any]]
) -> str:
    verdict = "pass" if result.passed else "fail"
    facts = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in summary(result))
    failures = "".join(
        f'<p class="fail">{escape(each[0].upper() + each[1:])}.</p>' for each in result.failures
    )
    errors = ["", *(f"{step.error:+.1%}" for step in result.steps)]
    failed = [False, *(abs(step.error) > result.limit for step in result.steps)]
    greys = [
        ((str(level), f"{nits:.3f}", f"{target:.3f}", error), bad)
        for level, nits, target, error, bad in zip(
            result.levels, result.luminances, result.targets, errors, failed, strict=True
        )
    ]
    past = [(_past_row(each), not each["passed"]) for each in reversed(earlier[-_MOST_EARLIER:])]
    history = (
        _table(("Date", "Result", "Error", "White", "Black"), past) if past else "<p>None is recorded.</p>"
    )
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Luminance response: {escape(display)}</title><style>{_STYLE}</style></head><body>
<h1>Luminance response: <span class="{verdict}">{verdict}</span></h1>
<p>{escape(display)}, {local_time(made_s)}. Readings from {escape(source)}.</p>{failures}
<table class="summary">{facts}</table>
<div class="row"><div><h2>Luminance</h2>{_luminance_plot(result)}</div>
<div><h2>Contrast</h2>{_contrast_plot(result)}</div></div>
<div class="row"><div><h2>Readings</h2>{_table(("Level", "cd/m²", "GSDF", "Contrast error"), greys)}</div>
<div><h2>Earlier results</h2>{history}</div></div>
<p style="margin-top: 3mm"><b>{DISCLAIMER}</b> Each step's contrast is compared with that of the
DICOM Grayscale Standard Display Function between the same black and white.
Luminances include the ambient light. lumad {__version__}.</p>
</body></html>
"""


def _past_row(result: dict[str, Any]) -> tuple[str, ...]:
    verdict = f"{'pass' if result['passed'] else 'fail'} at {result['limit']:.0%}"
    return (
        local_time(result["made_s"]),
        verdict,
        f"{result['contrast_error']:.1%}",
        f"{result['white']:.1f}",
        f"{result['black']:.3f}",
    )


def _table(headings: Sequence[str], rows: Sequence[tuple[Sequence[str], bool]]) -> str:
    head = "".join(f"<th>{each}</th>" for each in headings)
    marks = ("", ' class="fail"')
    body = "".join(
        f"<tr{marks[bad]}>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>" for cells, bad in rows
    )
    return f"<table><tr>{head}</tr>{body}</table>"


def _axes(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(4.4, 3.2), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#e4e4e4")
    return figure, axes


def _luminance_plot(result: Verification) -> str:
    figure, axes = _axes("grey level", "cd/m²")
    axes.plot(result.levels, result.targets, color="#666", label="GSDF")
    axes.plot(result.levels, result.luminances, "o", color="#0b5cad", markersize=4, label="measured")
    axes.set_yscale("log", nonpositive="mask")
    return _svg(figure, axes, "Measured luminance against the GSDF")


def _contrast_plot(result: Verification) -> str:
    figure, axes = _axes("GSDF index", "contrast for each index step")
    indices, targets = [step.index for step in result.steps], [step.target for step in result.steps]
    low, high = ([target * (1 + side * result.limit) for target in targets] for side in (-1, 1))
    axes.fill_between(indices, low, high, color="#cfe6cf", label=f"GSDF ± {result.limit:.0%}")
    axes.plot(indices, targets, color="#666", linewidth=1)
    for outside, marker, colour, label in (
        (False, "o", "#0b5cad", "measured"),
        (True, "X", "#b00", "outside"),
    ):
        if steps := [step for step in result.steps if (abs(step.error) > result.limit) == outside]:
            points = [step.index for step in steps], [step.contrast for step in steps]
            axes.plot(*points, marker, color=colour, markersize=6 if outside else 4, label=label)
    if min(step.contrast for step in result.steps) > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    return _svg(figure, axes, "Contrast inside its tolerance band")


def _svg(figure: Figure, axes: Axes, label: str) -> str:
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(frameon=False)
    output = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": label}):  # the two plots' ids must differ
        figure.savefig(output, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return re.sub(r"(?s)^.*?<svg ", f'<svg role="img" aria-label="{label}" ', output.getvalue(), count=1)
