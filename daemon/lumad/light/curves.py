"""Target curves: the luminance that each grey should have between a given black and white."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lumad.light import gsdf

_MOST_BLACK = 0.5  # of white: a setting for black must not blank a dim screen


@dataclass(frozen=True)
class Curve:
    name: str = "native"  # or "srgb", "gsdf", or such as "gamma:2.2"
    ambient_nits: float = 0.0  # the room's light, as the screen reflects it
    least_black_nits: float = 0.0
    most_ratio: float | None = None  # of white to black, with the ambient light in both

    def greys(self, inputs: NDArray[np.float64], black_nits: float, white_nits: float) -> NDArray[np.float64]:
        """The light to emit for inputs from 0 to 1, on a panel with this black. Not for `native`."""
        black_nits = max(black_nits, min(self._asked_black_nits(white_nits), white_nits * _MOST_BLACK))
        if self.name == "gsdf":
            ends = (black_nits + self.ambient_nits, white_nits + self.ambient_nits)
            # The standard's two formulas are not exact inverses, so the ends are pinned.
            low, high = gsdf.luminance(gsdf.indices(*ends, (0, 1)))
            shares = (
                (gsdf.luminance(gsdf.indices(*ends, inputs)) - low) / (high - low) if high > low else inputs
            )
        elif self.name == "srgb":
            shares = np.where(inputs <= 0.04045, inputs / 12.92, ((inputs + 0.055) / 1.055) ** 2.4)
        else:
            shares = inputs ** float(self.name.removeprefix("gamma:"))
        return black_nits + (white_nits - black_nits) * shares

    def _asked_black_nits(self, white_nits: float) -> float:
        asked = [self.least_black_nits]
        if self.most_ratio:
            asked.append((white_nits + self.ambient_nits) / self.most_ratio - self.ambient_nits)
        if self.name == "gsdf":
            asked.append(gsdf.LEAST_NITS - self.ambient_nits)
        return max(asked)


NATIVE = Curve()
