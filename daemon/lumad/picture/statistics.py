"""The histograms of a frame, and the numbers read from them. Each is worked out when first asked for."""

import copy
from collections.abc import Callable, Iterable
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]  # coded R, G, B, shaped (rows, columns, 3)
Planes = NDArray[np.int16]  # the same, shaped (3, rows, columns)

WHITE = 255
LEVELS = np.arange(WHITE + 1)
_ENOUGH_COLUMNS = 127


class Statistics:
    def __init__(self, strips: Callable[[], Iterable[Pixels]]) -> None:
        """The frame comes in strips of whole lines, so that a huge one needs little memory."""
        self._strips = strips
        # On a picture that is still or may be text: the highest level of any channel, however few its pixels.
        self.still_peak: int | None = None

    def with_still_peak(self, level: int) -> "Statistics":
        closer = copy.copy(self)
        closer.still_peak = level
        return closer

    @cached_property
    def histogram(self) -> NDArray[np.intp]:
        """Pixels at each luma level."""
        return _counted(map(luma, self._strips()))

    @cached_property
    def channel_histogram(self) -> NDArray[np.intp]:
        """Red, green and blue values at each level, all together."""
        return _counted(strip.transpose(2, 0, 1) for strip in self._strips())

    @cached_property
    def line_means(self) -> NDArray[np.float64]:
        """The mean level of each line, with pure colours weighted by how bright they look."""
        return np.concatenate(
            [_weighted_sums(strip).sum(axis=1) / (3 * strip.shape[1]) for strip in self._strips()]
        )

    @cached_property
    def planes(self) -> Planes:
        """The pixels, for a comparison with another frame's. A frame larger than a sample is thinned out."""
        steps = ((strip, max(strip.shape[1] // _ENOUGH_COLUMNS, 1)) for strip in self._strips())
        pixels = np.concatenate([strip[::step, ::step].copy() for strip, step in steps])
        return pixels.transpose(2, 0, 1).astype(np.int16, order="C")

    @cached_property
    def mean(self) -> float:
        return int(self.histogram @ LEVELS) / self._count

    @cached_property
    def mean_square(self) -> float:
        return int(self.histogram @ LEVELS**2) / self._count

    @cached_property
    def mode(self) -> int:
        """The most frequent level."""
        return int(self.histogram.argmax())

    @property
    def mode_share(self) -> float:
        return int(self.histogram[self.mode]) / self._count

    @property
    def second_share(self) -> float:
        """Of the next most frequent level."""
        return int(np.partition(self.histogram, -2)[-2]) / self._count

    @cached_property
    def peak(self) -> int:
        """The highest level of any channel."""
        return int(np.flatnonzero(self.channel_histogram)[-1])

    @cached_property
    def _count(self) -> int:
        return int(self.histogram.sum())


def measure(pixels: Pixels) -> Statistics:
    return Statistics(lambda: (pixels,))


def luma(pixels: Pixels) -> NDArray[np.int32]:
    """Rec. 601, in integers, so that a grey keeps its level exactly."""
    red, green, blue = _channels(pixels)
    levels: NDArray[np.int32] = (299 * red + 587 * green + 114 * blue + 500) // 1000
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


def _weighted_sums(pixels: Pixels) -> NDArray[np.int32]:
    """R + G + B, after pure green is copied to the others, half of pure red, and a quarter of pure blue."""
    red, green, blue = planes = _channels(pixels)
    sums: NDArray[np.int32] = red + green + blue
    pure = np.nonzero((sums == planes.max(axis=0)) & (sums > 0))
    sums[pure] += 2 * (green[pure] + (red[pure] >> 1) + (blue[pure] >> 2))
    return sums


def _channels(pixels: Pixels) -> NDArray[np.int32]:
    """One plane after another: numpy is slow along a short last axis."""
    return pixels.transpose(2, 0, 1).astype(np.int32, order="C")


def _counted(parts: Iterable[NDArray[np.uint8] | NDArray[np.int32]]) -> NDArray[np.intp]:
    return reduce(np.add, (np.bincount(part.ravel(), minlength=WHITE + 1) for part in parts))
