"""Samples an area of the screen with mss, which copies all of it: the fallback where RENDER fails."""

import contextlib

import mss
import numpy as np

from lumadrivers.desktop import Pixels
from lumadrivers.desktop.x11.area import Area
from lumadrivers.errors import NoAnswer


class ScreenshotSampler:
    method = "mss"

    def __init__(self, display_name: str, area: Area) -> None:
        self._region = {"left": area.x, "top": area.y, "width": area.width, "height": area.height}
        columns, rows = area.sample_size
        self._grid = np.ix_(
            ((np.arange(rows) + 0.5) * area.height / rows).astype(np.intp),
            ((np.arange(columns) + 0.5) * area.width / columns).astype(np.intp),
        )
        try:
            self._screenshots = mss.MSS(display=display_name)
        except (mss.ScreenShotError, OSError) as error:
            raise _failure(error) from error

    def sample(self) -> Pixels:
        try:
            blue_first: Pixels = np.asarray(self._screenshots.grab(self._region))
        except mss.ScreenShotError as error:
            raise _failure(error) from error
        return blue_first[self._grid][..., 2::-1]

    def close(self) -> None:
        with contextlib.suppress(mss.ScreenShotError):
            self._screenshots.close()


def _failure(error: Exception) -> NoAnswer:
    return NoAnswer(f"RENDER failed, and so did mss: {' '.join(str(error).split())}")
