"""The histograms of a frame, and the numbers read from them. Each is worked out when first asked for."""

import copy
from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from itertools import accumulate
from operator import mul, sub
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lumad.picture.bars import NO_BARS, Crop
from lumad.picture.change import Change

Pixels = NDArray[np.uint8]  # coded R, G, B, shaped (rows, columns, 3)
Planes = NDArray[np.int16]  # the same, shaped (3, rows, columns)
Levels = NDArray[np.int32]  # luma, shaped (rows, columns)

WHITE = 255
LEVELS = np.arange(WHITE + 1)
_SQUARES = (LEVELS**2).tolist()
_PURE_SHIFTS = np.array([1, 0, 2], np.int16).reshape(3, 1, 1)  # half of red, all of green, a quarter of blue
_ENOUGH_COLUMNS = 127


class Statistics:
    def __init__(self, strips: Callable[[], Iterable[Pixels]], crop: Crop = NO_BARS) -> None:
        """The frame comes in strips of whole lines, so that a huge one needs little memory."""
        self._strips = strips
        # On a picture that is still or may be text: the highest level of any channel, however few its pixels.
        self.still_peak: int | None = None
        self.change = Change()
        self.crop = crop  # what it leaves out of the screen
        self._whole: Statistics | None = None

    def note(self, change: Change) -> None:
        self.change = change

    def again(self, change: Change, still_peak: int | None = None) -> "Statistics":
        """The same frame, with what has been learnt of it since."""
        same = copy.copy(self)
        same.change, same.still_peak = change, still_peak
        return same

    @property
    def whole(self) -> "Statistics":
        """With the black bars."""
        return self._whole or self

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the first strip, which is all of a sample."""
        return next(iter(self._strips())).shape

    @cached_property
    def levels(self) -> Levels:
        return _joined([luma(strip) for strip in self._strips()])

    @cached_property
    def histogram(self) -> NDArray[np.intp]:
        """Pixels at each luma level."""
        return _counted([self.levels] if "levels" in vars(self) else map(luma, self._strips()))

    @cached_property
    def channel_histogram(self) -> NDArray[np.intp]:
        """Red, green and blue values at each level, all together."""
        return _counted(strip.transpose(2, 0, 1) for strip in self._strips())

    @cached_property
    def line_means(self) -> NDArray[np.float64]:
        """The mean level of each line, with pure colours weighted by how bright they look."""
        return _joined([_weighted_sums(each).sum(axis=1) / (3 * each.shape[1]) for each in self._strips()])

    @cached_property
    def planes(self) -> Planes:
        """The pixels, for a comparison with another frame's. A frame larger than a sample is thinned out."""
        steps = ((strip, max(strip.shape[1] // _ENOUGH_COLUMNS, 1)) for strip in self._strips())
        return _joined([_planes(strip[::step, ::step]) for strip, step in steps], axis=1)

    @cached_property
    def mean(self) -> float:
        count = self._count
        return ((WHITE + 1) * count - sum(self._at_or_under)) / count

    @cached_property
    def mean_square(self) -> float:
        return sum(map(mul, self._counts, _SQUARES)) / self._count

    @cached_property
    def mode(self) -> int:
        """The most frequent level."""
        return self._counts.index(max(self._counts))

    @property
    def mode_share(self) -> float:
        return self.share_at(self.mode)

    @property
    def second_share(self) -> float:
        """Of the next most frequent level."""
        return sorted(self._counts)[-2] / self._count

    @cached_property
    def peak(self) -> int:
        """The highest level of any channel."""
        return int(np.flatnonzero(self.channel_histogram)[-1])

    def share_at(self, level: int) -> float:
        return self._counts[level] / self._count

    def level_over(self, share: float) -> int:
        """The lowest level that at most this share of the pixels pass in any channel."""
        counts = self._brightest_from_white
        return max(WHITE - int(counts.searchsorted(share * counts[-1], side="right")), 0)

    def distance(self, other: "Statistics") -> float:
        """By how many levels the mean pixel must move, to turn one histogram into another as large."""
        total: int = sum(map(abs, map(sub, self._at_or_under, other._at_or_under)))
        return total / self._count

    def surely_differs(self, other: "Statistics", share: float) -> bool:
        """Whether the histograms alone show that this share of the pixels has changed. That is quicker."""
        total: int = sum(map(abs, map(sub, self._counts, other._counts)))
        return total / (2 * self._count) >= share

    @cached_property
    def _at_or_under(self) -> list[int]:
        return list(accumulate(self._counts))

    @cached_property
    def _brightest_from_white(self) -> NDArray[np.intp]:
        return _counted(reduce(np.maximum, strip.transpose(2, 0, 1)) for strip in self._strips())[
            ::-1
        ].cumsum()

    @cached_property
    def _counts(self) -> list[int]:
        """After a sleep, numpy takes longer to start a function than Python takes over 256 numbers."""
        counts: list[int] = self.histogram.tolist()
        return counts

    @property
    def _count(self) -> int:
        return self._at_or_under[-1]


def measure(pixels: Pixels, crop: Crop = NO_BARS) -> Statistics:
    whole = Statistics(lambda: (pixels,))
    if crop == NO_BARS:
        return whole
    inside = Statistics(lambda: (crop.of(pixels),), crop)
    inside._whole = whole
    return inside


def luma(pixels: Pixels) -> Levels:
    """Rec. 601, in integers, so that a grey keeps its level exactly."""
    red, green, blue = pixels.transpose(2, 0, 1).astype(np.int32, order="C")
    levels: Levels = (299 * red + 587 * green + 114 * blue + 500) // 1000
    return levels


def dark_and_bright_means(mean: float, mean_square: float) -> tuple[float, float]:
    """APLd and APLb: the mean with each pixel weighted by its darkness, 1 - Y/T, and by its brightness, Y/T.

    Both follow from the first two moments. Where the weights are all 0, it is the plain mean.
    """
    bright = mean / WHITE
    return (
        (mean - mean_square / WHITE) / (1 - bright) if 1 - bright > 1e-12 else mean,
        mean_square / mean if bright > 1e-12 else mean,
    )


def _weighted_sums(pixels: Pixels) -> NDArray[np.int16]:
    """R + G + B, after pure green is copied to the others, half of pure red, and a quarter of pure blue."""
    planes = _planes(pixels)
    sums: NDArray[np.int16] = planes[0] + planes[1] + planes[2]
    if np.count_nonzero(planes) < planes.size:  # a pure colour has two channels at 0
        shifted = planes >> _PURE_SHIFTS
        copied = (shifted[0] + shifted[1] + shifted[2]) * (sums == planes.max(axis=0))
        sums += copied + copied
    return sums


def _planes(pixels: Pixels) -> Planes:
    """numpy is slow along a short last axis."""
    return pixels.transpose(2, 0, 1).astype(np.int16, order="C")


def _joined(parts: list[NDArray[Any]], axis: int = 0) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis)


def _counted(parts: Iterable[NDArray[np.uint8] | NDArray[np.int32]]) -> NDArray[np.intp]:
    return reduce(np.add, (np.bincount(part.ravel(), minlength=WHITE + 1) for part in parts))
