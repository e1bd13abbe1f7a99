"""A panel's measured response: the light of each channel against its drive."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lumad.light.ramp import even_steps


@dataclass(frozen=True, eq=False)
class Response:
    # Shaped (3, n), at even steps of drive: rising from the channel's black to 1.
    channels: NDArray[np.float64]

    @cached_property
    def greys_only(self) -> bool:
        return bool((self.channels == self.channels[0]).all())

    def light(self, drives: NDArray[np.float64]) -> NDArray[np.float64]:
        """Of each channel, at these drives from 0 to 1."""
        return np.array([np.interp(drives, self._steps, channel) for channel in self.channels])

    def drives(self, light: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each channel's row of light. A flat toe and a clipped shoulder are stepped over."""
        rows = zip(light, self.channels, strict=True)
        return np.array(
            [
                np.where(row > channel[0] * (1 + 1e-9), np.interp(row, channel, self._steps), 0)
                for row, channel in rows
            ]
        )

    @property
    def _steps(self) -> NDArray[np.float64]:
        return even_steps(self.channels.shape[1])
