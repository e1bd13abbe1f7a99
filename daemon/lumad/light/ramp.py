"""Ramps: gains in linear light, laid on top of a baseline table of any size."""

import numpy as np
from numpy.typing import NDArray

from lumad.light.colour import Gains

Table = NDArray[np.uint16]  # shaped (3, size)

_FULL = 65535
_LEAST_SPAN = _FULL // 50


def linear(size: int) -> Table:
    """The ramp that changes nothing."""
    return np.tile(np.rint(np.linspace(0, _FULL, size)).astype(np.uint16), (3, 1))


def shows_a_picture(table: Table) -> bool:
    """False for the zeros or the noise that some servers report until a first ramp is loaded."""
    values = table.astype(np.int64)
    span = np.abs(values[:, -1] - values[:, 0]).max()
    travel = np.abs(np.diff(values)).sum(axis=1).max()
    return bool(span >= _LEAST_SPAN and travel <= 2 * _FULL)


def build(baseline: Table, gains: Gains, gamma: float) -> Table:
    """Scale each channel's light by its gain, then look the result up in the baseline.

    On a panel that gives level ** gamma, a gain g in light is a factor g ** (1 / gamma) in level.
    Neutral gains give the baseline back bit for bit.
    """
    entries = np.arange(baseline.shape[1], dtype=np.float64)
    rows = [
        np.interp(entries * gain ** (1 / gamma), entries, row)
        for gain, row in zip(gains, baseline, strict=True)
    ]
    return np.rint(rows).astype(np.uint16)


def gains_of(table: Table, baseline: Table, gamma: float) -> Gains:
    """Estimate the gains that `build` made this table with, from its white."""
    levels = np.linspace(0.0, 1.0, baseline.shape[1])

    def gain(channel: int) -> float:
        row = baseline[channel].astype(np.float64)
        if table[channel, -1] == row[-1]:
            return 1.0
        return float(np.interp(table[channel, -1], np.maximum.accumulate(row), levels) ** gamma)

    return gain(0), gain(1), gain(2)
