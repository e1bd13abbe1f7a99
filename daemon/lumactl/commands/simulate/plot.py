"""A simulation over time, as a picture."""

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from lumactl.commands.simulate.tally import GREY, Tally

_MOST_DB = 60


def draw(tally: Tally, report: dict[str, Any], title: str, form: str) -> bytes:
    ceiling_nits, has_backlight = report["max"], report["backlight_saved"] is not None
    lows, highs = (np.array(ends).T for ends in zip(*tally.trace.spans, strict=True))
    lows[5], highs[5] = np.minimum(lows[5], _MOST_DB), np.minimum(highs[5], _MOST_DB)
    middles = (lows + highs) / 2
    lows[3], highs[3] = lows[6], highs[7]  # white's band takes in a blink within a frame
    times_s = middles[0]
    figure = Figure(figsize=(9, 6), layout="constrained")
    picture, light, error = figure.subplots(3, sharex=True, height_ratios=(1, 2.2, 1))
    lines = [
        (picture, 1, "", "0.35", 1.2),
        *[(light, 2, "backlight", "#f2c078", 4)] * has_backlight,
        (light, 3, "white", "#1f5fa8", 1.4),
        (light, 4, f"grey {GREY}", "#2a9d6f", 1.4),
        (error, 5, "", "#b5382f", 1.2),
    ]
    for axes, row, label, colour, width in lines:
        axes.plot(times_s, middles[row], color=colour, linewidth=width, label=label)
        axes.fill_between(times_s, lows[row], highs[row], color=colour, alpha=0.3, linewidth=0)
        axes.grid(True, alpha=0.3)
    light.axhline(ceiling_nits, color="0.4", linestyle=":", label="ceiling")
    light.legend(loc="upper right", ncols=4, frameon=False)
    light.set(ylabel="cd/m²", ylim=(0, 1.2 * max(ceiling_nits, highs[2].max())))
    picture.plot(
        cuts_s := times_s[highs[8] > 0], [10] * len(cuts_s), "^", color="0.2", markersize=4, label="cut"
    )
    picture.legend(loc="upper right", frameon=False)
    moves, marks = tally.moves, []
    for (value, start_s, end_s), label, colour in (
        (moves.arrival, f"slowest arrival: {moves.arrival.value:.2f} s", "#8e6bbf"),
        (moves.excursion, f"worst excursion: {moves.excursion.value * 100:.1f} %", "#d9534f"),
        (moves.drift, f"fastest drift: {moves.drift.value * 100:.1f} % in a second", "#8a8a3a"),
    ):
        if value:
            marks.append(light.axvspan(start_s, end_s, color=colour, alpha=0.2, linewidth=0, label=label))
    if marks:
        error.legend(handles=marks, loc="upper center", bbox_to_anchor=(0.5, -0.5), ncols=3, frameon=False)
    error.set_title(f"least slope for 99 % of the pixels: {report['least_slope']:.2f}", loc="right", size=10)
    picture.set(ylabel="mean level", ylim=(0, 260))
    picture.set_title(title, parse_math=False)
    error.set(ylabel=f"PSNR, dB\n(up to {_MOST_DB})", ylim=(0, _MOST_DB + 3), xlabel="seconds")
    error.margins(x=0)
    data = io.BytesIO()
    figure.savefig(data, format=form, dpi=110)
    return data.getvalue()
