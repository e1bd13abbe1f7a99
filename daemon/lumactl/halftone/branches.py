"""How a light is shared among brighter and darker subpixels. All light runs from 0 at black to 1 at white."""

import numpy as np
from numpy.typing import NDArray

Light = NDArray[np.float64]

# With no strength given. Over 2.01 the power branches clip, which the hybrid ones mend.
DEFAULT_STRENGTHS = {"linear": np.inf, "power": 2.0, "hybrid": 2.4}


def split(light: Light, kind: str, strength: float, bright_share: float = 0.5) -> tuple[Light, Light]:
    """The bright branch and the dark one, whose weighted mean is the light wherever the kind allows."""
    dark_share = 1 - bright_share
    least_dark = np.maximum((light - bright_share) / dark_share, 0)  # beside a bright one at full
    dark = least_dark if kind == "linear" else light**strength
    if kind == "hybrid":
        dark = np.maximum(dark, least_dark)
    return np.minimum((light - dark_share * dark) / bright_share, 1), dark


def quarters(light: Light, overlap: float) -> list[Light]:
    """Four subpixels that light up one after another. With an overlap of 1, two are always under way.

    Each takes what the one before it passes on, less what it passes on itself, so the sum is exact.
    """

    def passed_on(excess: Light) -> Light:
        if not overlap:
            return np.maximum(excess, 0)
        return np.where(
            excess < overlap / 2, np.maximum(excess + overlap / 2, 0) ** 2 / (2 * overlap), excess
        )

    flows = [4 * light, *(passed_on(4 * light - full) for full in (1, 2, 3)), 0 * light]
    return [np.clip(flows[rank] - flows[rank + 1], 0, 1) for rank in range(4)]
