"""The report's plots, each as SVG for a page."""

import datetime
import io
import re
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from lumactl.calibration.verification import Verification, title
from lumad.qa.history import loosened_in


def _axes(x_label: str, y_label: str, height: float = 2.9) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(4.4, height), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#e4e4e4")
    return figure, axes


def luminance(result: Verification) -> str:
    figure, axes = _axes("grey level", "cd/m²")
    axes.plot(result.levels, result.targets, color="#666", label=title(result.curve))
    axes.plot(result.levels, result.luminances, "o", color="#0b5cad", markersize=4, label="measured")
    axes.set_yscale("log", nonpositive="mask")
    return _svg(figure, axes, f"Measured luminance against {title(result.curve)}")


def contrast(result: Verification) -> str:
    figure, axes = _axes("GSDF index", "contrast for each index step")
    indices, targets = [step.index for step in result.steps], [step.target for step in result.steps]
    # The error of a very small step is a share of more than its target.
    wholes = [
        (step.contrast - step.target) / step.error if step.error else step.target for step in result.steps
    ]
    low, high = (np.array(targets) + side * result.limit * np.array(wholes) for side in (-1, 1))
    axes.fill_between(
        indices, low, high, color="#cfe6cf", label=f"{title(result.curve)} ± {result.limit:.0%}"
    )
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


def over_time(
    records: Sequence[dict[str, Any]], key: str, label: str, scale: float, limit: float | None
) -> str:
    """One figure of each stored test. `limit` is that of the present one, in the plot's unit."""
    figure, axes = _axes("", label, height=2.1)
    days: list[Any] = [datetime.datetime.fromtimestamp(each["made_s"]) for each in records]
    values = [scale * each[key] for each in records]
    axes.plot(days, values, color="#9bb8d8", linewidth=1)
    verdicts = ["loosened" if each["passed"] and loosened_in(each) else each["passed"] for each in records]
    for verdict, marker, colour, name in (
        (True, "o", "#0b5cad", "passed"),
        ("loosened", "s", "#950", "loosened"),
        (False, "X", "#b00", "failed"),
    ):
        chosen = [
            (day, value) for day, value, each in zip(days, values, verdicts, strict=True) if each == verdict
        ]
        if chosen:
            axes.plot(*zip(*chosen, strict=True), marker, color=colour, markersize=5, label=name)
    if limit is not None:
        axes.axhline(limit, color="#666", linestyle="--", linewidth=1, label="limit")
    margin = max((days[-1] - days[0]) / 20, datetime.timedelta(days=1))
    axes.set_xlim(days[0] - margin, days[-1] + margin)
    axes.set_ylim(0, 1.2 * max(*values, limit or 0, 1))
    locator = AutoDateLocator(minticks=2, maxticks=6)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return _svg(figure, axes, f"{label}, over time")


def _svg(figure: Figure, axes: Axes, label: str) -> str:
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(frameon=False, fontsize="small")
    output = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": label}):  # each plot's ids must differ
        figure.savefig(output, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return re.sub(r"(?s)^.*?<svg ", f'<svg role="img" aria-label="{label}" ', output.getvalue(), count=1)
