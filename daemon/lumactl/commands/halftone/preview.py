"""Before and after, head on and from the side, as one labelled picture."""

import io
import math

import numpy as np
from matplotlib.figure import Figure
from scipy.ndimage import uniform_filter1d

from lumactl.halftone import viewing
from lumactl.halftone.branches import Light
from lumactl.halftone.plan import Plan
from lumad.picture.statistics import WHITE, Pixels

_MOST_ACROSS = 500
_DETAIL = 24  # pixels each way


def draw(before: Pixels, after: Pixels, plan: Plan, response: Light, form: str) -> bytes:
    block = 2 * math.ceil(max(before.shape) / (2 * _MOST_ACROSS))
    tall = min(max(before.shape[0] / before.shape[1], 0.5), 1.3)
    figure = Figure(figsize=(11, 8.6 * tall + 1.2), layout="constrained")
    figure.suptitle("Simulated: a model of a TN panel, not a photograph of one", fontweight="bold")
    intended = None
    top, left = (max(side // 2 - _DETAIL // 2, 0) for side in before.shape[:2])
    for row, name, pixels in zip(
        figure.subplots(2, 3, width_ratios=(2, 2, 1)), ("Before", "After"), (before, after), strict=True
    ):
        head_on, aside = (
            viewing.seen(pixels, each, block) for each in (response, viewing.off_axis(response))
        )
        if plan.alone:  # its mean is right only over a whole period
            head_on, aside = (
                np.abs(uniform_filter1d(each**2.2, plan.ranks.shape[1], axis=1)) ** (1 / 2.2)
                for each in (head_on, aside)
            )
        intended = head_on if intended is None else intended
        panels = (
            (head_on, f"{name}, head on"),
            (aside, f"{name}, off axis: wrong by {viewing.error(aside, intended):.0f} levels"),
            (pixels[top : top + _DETAIL, left : left + _DETAIL], "Pixels at the centre"),
        )
        for axes, (levels, title) in zip(row, panels, strict=True):
            axes.imshow(np.clip(np.asarray(levels) / WHITE, 0, 1))
            axes.set_title(title)
            axes.set_axis_off()
    data = io.BytesIO()
    figure.savefig(data, format=form, dpi=90)
    return data.getvalue()
