"""The tone map: what a mode does to the picture's levels, ahead of every other part of the ramp."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lumad.light.ramp import even_steps

KNEE_SLOPE = 0.255  # of the highlights under a boost: a quarter, and room for a table's rounding


class Tone(NamedTuple):
    """A stretch about a pivot, and then a narrower range. Levels run from 0 to 1."""

    slope: float = 1.0  # at the pivot: from 1 to under 2. At black and at white it is 2 - slope
    pivot: float = 0.5  # the level that the stretch leaves alone: over 0 and under 1
    black: float = 0.0  # what black becomes
    white: float = 1.0

    def apply(self, levels: NDArray[np.float64]) -> NDArray[np.float64]:
        if self == UNCHANGED:
            return levels
        if self.slope != 1:  # two parabolas that meet at the pivot with equal slope
            room = np.where(levels < self.pivot, self.pivot, 1 - self.pivot)
            offsets = levels - self.pivot
            levels = self.pivot + offsets * (self.slope - (self.slope - 1) * np.abs(offsets) / room)
            levels = np.clip(levels, 0, 1)  # for rounding
        return self.black + levels * (self.white - self.black)

    def white_share(self, gamma: float) -> float:
        """Of its light that white keeps."""
        return float(self.white**gamma)

    def towards(self, other: "Tone", progress: float) -> "Tone":
        if progress >= 1:
            return other
        return Tone(*[a + (b - a) * progress for a, b in zip(self, other, strict=True)])

    def distance(self, other: "Tone") -> float:
        """The most that any level differs by, roughly."""
        if self.slope == other.slope == 1:
            return max(abs(self.black - other.black), abs(self.white - other.white))
        levels = even_steps(9)
        return float(np.abs(self.apply(levels) - other.apply(levels)).max())


UNCHANGED = Tone()


def boosted(levels: NDArray[np.float64], factor: float, knee_top: float) -> NDArray[np.float64]:
    """Raise the levels as far as white. Those that would clip bend off, and reach white at `knee_top`."""
    knee = 1 + KNEE_SLOPE * factor * (levels - knee_top)
    raised: NDArray[np.float64] = np.minimum(np.minimum(levels * factor, 1), knee)
    return raised
