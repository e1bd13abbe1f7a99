"""Ramps of any size, as tables."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.uint16]  # shaped (3, size)

_FULL = 65535
_LEAST_SPAN = _FULL // 50
_APART = np.array([[0.0], [4096.0], [8192.0]])  # added to the channels' drives, so that one look-up does all


@dataclass(frozen=True, eq=False)
class ImportedRamp:
    """A calibration's own table, which stands in for the desktop's baseline."""

    table: Table


@functools.lru_cache(maxsize=16)
def even_steps(size: int) -> NDArray[np.float64]:
    """From 0 to 1. Kept, as making them takes longer than a ramp does."""
    steps = np.linspace(0.0, 1.0, size)
    steps.flags.writeable = False
    return steps


def linear(size: int) -> Table:
    """The ramp that changes nothing."""
    return np.tile(np.rint(np.linspace(0, _FULL, size)).astype(np.uint16), (3, 1))


def shows_a_picture(table: Table) -> bool:
    """False for the zeros or the noise that some servers report until a first ramp is loaded."""
    values = table.astype(np.int64)
    span = np.abs(values[:, -1] - values[:, 0]).max()
    travel = np.abs(np.diff(values)).sum(axis=1).max()
    return bool(span >= _LEAST_SPAN and travel <= 2 * _FULL)


def are_alike(first: Table, second: Table) -> bool:
    """True for one curve, in tables of any sizes and of 8 or 16 bits."""
    steps = np.tile(even_steps(min(first.shape[1], second.shape[1])), (3, 1))
    return bool(np.abs(through(first, steps).astype(int) - through(second, steps)).max() <= _FULL // 255)


def is_inverted(table: Table) -> bool:
    """True if the table shows black brighter than white."""
    return int(table[:, 0].sum()) > int(table[:, -1].sum()) and shows_a_picture(table)


def is_multiple(table: Table, source: NDArray[np.integer]) -> bool:
    """True if each channel is the source's times some factor, to the last bit, rounded down or to nearest.

    Two straight tables differ in how they were rounded, so this tells which one a program has scaled.
    """
    if table.shape[1] != source.shape[1]:
        return False
    lit, divisor = source > 0, np.maximum(source, 1)

    def fits(rounding: float) -> bool:
        least = np.where(lit, (table - rounding) / divisor, 0).max(axis=1)
        most = np.where(lit, (table - rounding + 1) / divisor, np.inf).min(axis=1)
        return bool((least <= most + 1e-12).all())

    return not (table * ~lit).any() and (fits(0.0) or fits(0.5))


def have_one_shape(table: Table, other: Table) -> bool:
    """True if each channel is the other's times some factor, to 8 bits."""
    if table.shape != other.shape:
        return False
    scaled = other / np.maximum(other[:, -1:], 1) * table[:, -1:]
    return bool(np.abs(scaled - table).max() <= _FULL // 255)


def is_straight(table: Table) -> bool:
    """True for a table that a program has made from a plain one, as `redshift -P` and `xrandr` do."""
    size = table.shape[1]
    return is_multiple(table, np.arange(size)[np.newaxis]) or is_multiple(table, linear(size))


def through(table: Table, drives: NDArray[np.float64]) -> Table:
    """Look each channel's drives, from 0 to 1, up in a table. Even steps give the table back bit for bit."""
    found: NDArray[np.float64] = np.interp(drives + _APART, _in_one_row(table.shape[1]), table.ravel())
    return found.round().astype(np.uint16)


@functools.lru_cache(maxsize=16)
def _in_one_row(size: int) -> NDArray[np.float64]:
    return np.ravel(even_steps(size) + _APART)


def white_drives(table: Table, last: Table) -> list[float]:
    """The drives that `through` was given for white, to make `table` out of `last`."""
    steps = even_steps(last.shape[1])
    return [
        1.0 if white == row[-1] else float(np.interp(white, np.maximum.accumulate(row), steps))
        for white, row in zip(table[:, -1], last, strict=True)
    ]
