"""How true a display is after a match with a perfect eye. It needs no service, and takes a few seconds."""

import random

import numpy as np

from lumad.light.panel import Panel, Source
from rig.screens.eye import ASSUMED, Lamp, matched, worst_error
from tables import table

MONITORS = 500


def row(label, gamma, straight_shares):
    draw, errors, ends, writes = random.Random(1), [], [], []
    for _ in range(MONITORS):
        low, high, bend = draw.uniform(15, 70), draw.uniform(270, 600), draw.uniform(0.6, 2.4)
        straight = draw.uniform(*straight_shares)

        def light(share, low=low, high=high, bend=bend, straight=straight):
            return low + (high - low) * (straight * share + (1 - straight) * share**bend)

        own, reference = Lamp(ASSUMED, light, gamma), Lamp(Panel(30, 300, Source.DECLARED))
        panel = matched(own, reference)
        writes.append(max(len(own.codes), len(reference.codes)))
        errors.append(worst_error(own, panel))
        ends.append((abs(panel.low_nits / low - 1), abs(panel.high_nits / high - 1)))
    shares = (*np.percentile(errors, (50, 100)), np.mean(np.array(errors) < 0.05), *np.median(ends, axis=0))
    return label, str(gamma), *(f"{100 * each:.1f} %" for each in shares), str(max(writes))


if __name__ == "__main__":
    backlights = {"a power of the code": (0, 0), "a power and a straight part": (0.2, 0.7)}
    headings = "backlight", "gamma", "median", "worst", "within 5 %", "low end", "high end", "writes"
    table(
        "The error from 70 to 260 cd/m² after a match, and of the range's ends",
        headings,
        [row(label, gamma, shares) for label, shares in backlights.items() for gamma in (2.2, 2.0, 2.4)],
    )
