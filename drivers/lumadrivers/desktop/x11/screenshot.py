"""Samples an area of the screen with mss, which copies all of it: the fallback where RENDER fails.

mss cannot read a screen of depth 30.
"""

import contextlib
from collections.abc import Sequence

import mss
import numpy as np

from lumadrivers.desktop import Pixels, sampling
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.errors import NoAnswer


class ScreenshotSampler:
    method = "mss"
    requests: Sequence[bytes] = ()  # mss has a connection of its own

    def __init__(self, connection: Connection, area: Area) -> None:
        self._area = area
        try:
            self._screenshots = mss.MSS(display=connection.name)
        except (mss.ScreenShotError, OSError) as error:
            raise _failure(error) from error

    def sample(self, _reply: memoryview | None) -> Pixels:
        return sampling.sample(self._grab(self._area))[..., 2::-1]

    def brightest(self, band: Area, row_step: int) -> int:
        return int(self._grab(band)[::row_step].max(axis=0)[:, :3].max())

    def close(self) -> None:
        with contextlib.suppress(mss.ScreenShotError):
            self._screenshots.close()

    def _grab(self, area: Area) -> Pixels:
        """Blue first."""
        region = {"left": area.x, "top": area.y, "width": area.width, "height": area.height}
        try:
            return np.asarray(self._screenshots.grab(region))
        except mss.ScreenShotError as error:
            raise _failure(error) from error


def _failure(error: Exception) -> NoAnswer:
    return NoAnswer(f"RENDER failed, and so did mss: {' '.join(str(error).split())}")
