"""Which subpixels are the bright ones. x and y count pixels, c is 0, 1, 2 for R, G, B, and s is 3x + c."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int_]


@dataclass(frozen=True)
class Pattern:
    bright: Callable[[Ints, Ints, Ints], NDArray[np.bool_]]  # of x, y and c
    period: tuple[int, int]  # across and down
    group: tuple[int, int] = (1, 2)  # the pixels of a pair, across and down
    alone: bool = False  # its pairs are not one bright and one dark, so they are not averaged

    @property
    def ranks(self) -> Ints:
        """One period, shaped (rows, columns, 3): 0 for a bright subpixel, 1 for a dark one."""
        y, x, c = np.indices((self.period[1], self.period[0], 3))
        return np.where(self.bright(x, y, c), 0, 1)

    def flickers(self, inversion: str) -> bool:
        """Whether the bright subpixels of some colour fall more on one drive polarity than on the other."""
        y, x, c = np.indices((2 * self.period[1], 2 * self.period[0], 3))
        polarity = (y if inversion == "row" else 3 * x + c + y) % 2 * 2 - 1
        return bool((self.bright(x, y, c) * polarity).sum(axis=(0, 1)).any())


def _by_rows(first: int) -> Pattern:
    return Pattern(lambda x, y, c: (c == first) == (y % 2 == 0), (1, 2))


def _staggered(sevenths: int) -> Pattern:
    return Pattern(lambda x, y, c: (3 * x + c + 3 * y) % 7 < sevenths, (7, 7), alone=True)


PATTERNS = {
    "checker": Pattern(lambda x, y, c: (x + y) % 2 == 0, (2, 2)),
    "pixel-2x4": Pattern(lambda x, y, c: (x + (y >> 1)) % 2 == 0, (2, 4), group=(2, 1)),
    "pixel-4x2": Pattern(lambda x, y, c: ((x >> 1) + y) % 2 == 0, (4, 2)),
    "double-subpixel": Pattern(lambda x, y, c: (((3 * x + c) >> 1) + y) % 2 == 1, (4, 2)),
    "green-magenta": _by_rows(1),
    "red-cyan": _by_rows(0),
    "blue-yellow": _by_rows(2),
    "stagger-bright": _staggered(4),
    "stagger-dark": _staggered(3),
}
DEFAULT_PATTERN = "double-subpixel"

# The order in which the subpixels of two blocks side by side light up: for R, G and B, each A B over C D.
QUAD_ORDERS = {
    "green-magenta": ("4321 3412", "1234 2143", "4321 3412"),
    "double-subpixel": ("3214 1432", "4321 2143", "1432 3214"),
}


def quad_ranks(name: str) -> Ints:
    """Shaped (2, 4, 3), and counted from 0."""
    orders = np.array([[int(digit) - 1 for digit in order.replace(" ", "")] for order in QUAD_ORDERS[name]])
    return orders.reshape(3, 2, 2, 2).transpose(2, 1, 3, 0).reshape(2, 4, 3)
