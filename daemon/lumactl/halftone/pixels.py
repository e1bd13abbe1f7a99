"""Halftones a picture in place, in strips that stay in the processor's cache.

Look-ups are what costs, so one is made for two values, and gives the outputs of every rank at once.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lumactl.halftone.plan import Plan
from lumad.picture.statistics import WHITE, Pixels

Rows = Any  # integers, shaped (rows, 3 * columns)

_STRIP_VALUES = 1 << 16


def halftone(pixels: Pixels, plan: Plan, alpha: NDArray[np.uint8] | None = None) -> None:
    """A last row or column that has no partner is kept, and so is a group whose alpha is uneven."""
    across, down = plan.group
    height, width = pixels.shape[0] // down * down, pixels.shape[1] // across * across
    if not height or not width or plan.threshold < 0:
        return
    period = math.lcm(down, plan.ranks.shape[0])
    rows = period * max(_STRIP_VALUES // (3 * width * period), 1)
    assert pixels.flags.c_contiguous  # or the rows below would be a copy
    worker, values = _Worker(plan, min(rows, height), width), pixels.reshape(len(pixels), -1)
    for top in range(0, height, rows):
        lines = slice(top, min(top + rows, height))
        worker.run(
            values[lines, : 3 * width], None if alpha is None else alpha[lines, :width].repeat(3, axis=1)
        )


class _Worker:
    def __init__(self, plan: Plan, rows: int, width: int) -> None:
        self._plan = plan
        across, down = plan.group
        y, x, channel = np.arange(rows)[:, None], *np.divmod(np.arange(3 * width), 3)
        shifts = 8 * plan.ranks[y % plan.ranks.shape[0], x % plan.ranks.shape[1], channel].astype(np.uint32)
        self._shifts = [shifts[row::down].copy() for row in range(down)]
        self._lefts = (x[:-3] % 2 == 0).astype(np.uint8)
        # Each table is flat, with one part for each channel.
        sums = across * down * int(plan.light.max()) + 1
        self._level_starts, self._pair_starts, self._sum_starts = channel << 8, channel << 16, channel * sums
        last_sums = across * down * (plan.light[:, :-1] + plan.light[:, 1:]) // 2  # nearest to each level
        self._by_level = plan.packed_outputs
        counts = np.diff(last_sums, prepend=-1, append=sums - 1)
        self._by_sum = np.repeat(self._by_level, counts.ravel()).reshape(3, sums)
        self._pair_sums = plan.light[:, :, None] + plan.light[:, None, :]
        self._by_pair = np.take_along_axis(self._by_sum, self._pair_sums.reshape(3, -1), axis=1)

    def run(self, strip: Rows, alpha: Rows | None) -> None:
        plan, down = self._plan, self._plan.group[1]
        least, most = self._extremes(strip)
        kept = (least == 0) | (most == WHITE) | (most - least > plan.threshold)
        if alpha is not None:
            kept |= np.not_equal(*self._extremes(alpha))
        changes = (~kept).view(np.uint8) * np.uint8(WHITE)
        outputs = None if plan.alone else self._outputs(*self._pair(strip))
        for row, shifts in enumerate(self._shifts):
            old = strip[row::down]
            packed = self._by_level.take(self._level_starts + old) if outputs is None else outputs
            old ^= (
                old ^ (packed >> shifts[: len(old)]).astype(np.uint8)
            ) & changes  # np.where, with no branch

    def _outputs(self, first: Rows, second: Rows) -> Rows:
        places = self._pair_starts + (first.astype(np.uint16) << 8 | second)
        if self._plan.group != (2, 2):
            return self._by_pair.take(places)
        sums = self._pair_sums.take(places)
        return self._by_sum.take(self._sum_starts + (sums + self._beside(sums)))

    def _extremes(self, strip: Rows) -> tuple[Rows, Rows]:
        """Of each group."""
        pair = self._pair(strip)
        least, most = np.minimum(*pair), np.maximum(*pair)
        if self._plan.group != (2, 2):
            return least, most
        return np.minimum(least, self._beside(least)), np.maximum(most, self._beside(most))

    def _pair(self, strip: Rows) -> tuple[Rows, Rows]:
        return (strip[::2], strip[1::2]) if self._plan.group[1] == 2 else (strip, self._beside(strip))

    def _beside(self, values: Rows) -> Rows:
        """Swaps each left pixel with its right one. Taking every other pixel would be much slower."""
        differences = values[:, :-3] ^ values[:, 3:]
        differences *= self._lefts
        swapped = values.copy()
        swapped[:, :-3] ^= differences
        swapped[:, 3:] ^= differences
        return swapped
