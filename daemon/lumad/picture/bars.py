"""Finds the black bars around a film, which are no part of its picture."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]

_BLACK = 16  # the highest level of a bar: a player that takes video's range for full shows black so
_NOISE = 3  # levels
_LEAST_AREA = 0.2  # of the screen. An upright film on a wide screen has a little more
_LEAST_LIT = 0.6  # of the picture's pixels
_MOST_SUBTITLES = 0.02  # of the screen's pixels
_FLAT = 0.4  # of the pixels at one level
_EVEN = 2  # lines, by which the two bars of a centred picture may differ


class Crop(NamedTuple):
    """The lines that the bars take on each side."""

    top: int = 0
    bottom: int = 0
    left: int = 0
    right: int = 0

    def of(self, pixels: Pixels) -> Pixels:
        rows, columns = pixels.shape[:2]
        return pixels[self.top : rows - self.bottom, self.left : columns - self.right]


NO_BARS = Crop()


def find(pixels: Pixels, before: Crop = NO_BARS) -> Crop:
    """The bars from `before` stay while they are black, as a dark shot does not show where they end."""
    rows, columns = pixels.shape[:2]
    corners = pixels[:: max(rows - 1, 1), :: max(columns - 1, 1)].tolist()
    black = min(map(max, corners[0] + corners[-1]))
    if black > _BLACK:
        return NO_BARS
    lit = (np.maximum(np.maximum(pixels[..., 0], pixels[..., 1]), pixels[..., 2]) > black + _NOISE).view(
        np.uint8
    )
    if before != NO_BARS and _are_black(before, lit):
        return before
    top, bottom = _ends(lit.sum(axis=1))
    crop = Crop(top, bottom, *_ends(Crop(top, bottom).of(lit).sum(axis=0)))
    inside = crop.of(lit)
    if sum(map(bool, crop)) < 2 or inside.size < _LEAST_AREA * lit.size or inside.mean() < _LEAST_LIT:
        return NO_BARS
    return crop if _are_black(crop, lit) and (_is_centred(crop) or not _is_flat(crop.of(pixels))) else NO_BARS


def _ends(counts: NDArray[np.uint64]) -> tuple[int, int]:
    """Subtitles light under half of a line. The sample leans, so the picture's first line is partly bar."""
    full = np.flatnonzero(counts >= counts.max() / 2)
    first, last = int(full[0]), len(counts) - 1 - int(full[-1])
    return (first + 1 if first > 1 else 0), (last + 1 if last > 1 else 0)


def _are_black(crop: Crop, lit: Pixels) -> bool:
    """The line next to the picture does not count."""
    with_edge = Crop(*(max(lines - 1, 0) for lines in crop)).of(lit)
    return int(np.count_nonzero(lit)) - int(np.count_nonzero(with_edge)) <= _MOST_SUBTITLES * lit.size


def _is_centred(crop: Crop) -> bool:
    """Between two bars anything is a film. With others, a flat picture is a window on a black desktop."""
    even = abs(crop.top - crop.bottom) <= _EVEN and abs(crop.left - crop.right) <= _EVEN
    return even and not (crop.top and crop.left)


def _is_flat(pixels: Pixels) -> bool:
    green = pixels[..., 1]
    return bool(np.bincount(green.ravel()).max() >= _FLAT * green.size)
