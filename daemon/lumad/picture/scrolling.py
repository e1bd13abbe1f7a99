"""Tells from two samples whether a page has scrolled. A page's *paper* is the one level of its background."""

import math

import numpy as np
from numpy.typing import NDArray

from lumad.picture.statistics import WHITE, Levels

_CHANGED_LINE = 0.1  # of a row's or a column's pixels
_UNTOUCHED_LINE = 0.03  # a title bar may change with the focus
_LEAST_MARGINS = 0.06  # of the columns
_LEAST_BARS = 0.08  # of the rows, which is more than a desktop's panel takes
_LEAST_PAPER, _MOST_COLUMNS = 0.05, 0.85  # of a column's pixels, and of the columns that must have so much
_INK = 8  # levels between a paper and what is written on it
_LEAST_INK, _LEAST_TRADE = 0.005, 0.08
_BANDS, _BLUR_ROWS = 6, 3  # over which text averages out
_MOST_SHIFT = 0.5  # of the height
_MOST_MISFIT, _MOST_MISFIT_SHARE = 16, 0.5  # in levels, and of the misfit with no shift


def keeps_its_paper(before: Levels, after: Levels) -> bool:
    """Whether the part that has changed has the same paper as before, from side to side."""
    old, new = _changed_part(before, after)
    if not old.size:
        return True
    paper = _shared_counts(old, new).argmax()
    shares = np.minimum((old == paper).mean(axis=0), (new == paper).mean(axis=0))
    return bool((shares >= _LEAST_PAPER).mean() >= _MOST_COLUMNS)


def has_margins(before: Levels, after: Levels) -> bool:
    """Whether some columns are untouched, as beside the text of an article, or the bars over it are."""
    changed = before != after
    beside = (changed.mean(axis=0) < _UNTOUCHED_LINE).mean() >= _LEAST_MARGINS
    return bool(beside or not changed[: math.ceil(_LEAST_BARS * len(changed))].any())


def moves_on_paper(before: Levels, after: Levels) -> bool:
    """What moves over a paper covers it in some places, and lays it bare in others."""
    moved = np.abs(after - before) > _INK
    count = int(np.count_nonzero(moved))
    traded = _shared_counts(before[moved], after[moved]).max()
    return bool(count >= _LEAST_INK * moved.size and traded >= _LEAST_TRADE * count)


def is_shifted(before: Levels, after: Levels) -> bool:
    """Whether the part that has changed is what was there, but higher or lower."""
    old, new = _changed_part(before, after)
    if min(old.shape) < 2 * _BANDS:
        return False
    old_bands, new_bands = _blurred(old), _blurred(new)
    misfits = np.abs(old_bands[:, None] - new_bands).mean(axis=2)  # of each old row with each new one
    most = round(_MOST_SHIFT * len(misfits))
    best = min(misfits.diagonal(rows).mean() for rows in range(-most, most + 1) if rows)
    return bool(best < min(_MOST_MISFIT, _MOST_MISFIT_SHARE * misfits.diagonal().mean()))


def _changed_part(before: Levels, after: Levels) -> tuple[Levels, Levels]:
    changed = before != after
    columns = changed.mean(axis=0) >= _CHANGED_LINE
    counts = changed[:, columns].sum(axis=1)
    rows = np.flatnonzero(counts > _CHANGED_LINE * columns.sum())
    span = slice(rows[0], rows[-1] + 1) if rows.size else slice(0)
    return before[span, columns], after[span, columns]


def _shared_counts(old: Levels, new: Levels) -> NDArray[np.intp]:
    counts: NDArray[np.intp] = np.minimum(
        *(np.bincount(each.ravel(), minlength=WHITE + 1) for each in (old, new))
    )
    return counts


def _blurred(levels: Levels) -> NDArray[np.float32]:
    bands = np.stack([band.mean(axis=1, dtype=np.float32) for band in np.array_split(levels, _BANDS, 1)], 1)
    sums = bands.cumsum(axis=0)
    blurred: NDArray[np.float32] = (sums[_BLUR_ROWS:] - sums[:-_BLUR_ROWS]) / _BLUR_ROWS
    return blurred
