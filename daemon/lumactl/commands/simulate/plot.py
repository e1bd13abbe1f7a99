"""A simulation over time, as a picture."""

import io

import numpy as np
from matplotlib.figure import Figure

from lumactl.commands.simulate.tally import GREY, Trace

_MOST_DB = 60


def draw(trace: Trace, title: str, ceiling_nits: float, has_backlight: bool, form: str) -> bytes:
    lows, highs = (np.array(ends).T for ends in zip(*trace.spans, strict=True))
    lows[5], highs[5] = np.minimum(lows[5], _MOST_DB), np.minimum(highs[5], _MOST_DB)
    times_s = (lows[0] + highs[0]) / 2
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
        axes.plot(times_s, (lows[row] + highs[row]) / 2, color=colour, linewidth=width, label=label)
        axes.fill_between(times_s, lows[row], highs[row], color=colour, alpha=0.3, linewidth=0)
        axes.grid(True, alpha=0.3)
    light.axhline(ceiling_nits, color="0.4", linestyle=":", label="ceiling")
    light.legend(loc="upper right", ncols=4, frameon=False)
    light.set(ylabel="cd/m²", ylim=(0, 1.2 * max(ceiling_nits, highs[2].max())))
    picture.set(ylabel="mean level", ylim=(0, 260))
    picture.set_title(title, parse_math=False)
    error.set(ylabel=f"PSNR, dB\n(up to {_MOST_DB})", ylim=(0, _MOST_DB + 3), xlabel="seconds")
    error.margins(x=0)
    data = io.BytesIO()
    figure.savefig(data, format=form, dpi=110)
    return data.getvalue()
