"""The machine's real monitors and desktop, as they are at the moment of asking."""

import os
from collections.abc import Callable

from lumadrivers import monitors
from lumadrivers.desktop import Desktop, Output
from lumadrivers.desktop.x11.desktop import X11Desktop
from lumadrivers.errors import DriverError
from lumadrivers.monitors import Monitor


class Surroundings:
    """Calls `on_change` when the answers may have changed."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.why_no_desktop = self.why_no_monitors = ""
        self._on_change = on_change
        self._desktop: Desktop | None = None
        try:
            self._desktop = X11Desktop(os.environ.get("DISPLAY", ""), on_change, self._on_desktop_lost)
        except DriverError as error:
            self.why_no_desktop = str(error)

    def monitors(self) -> list[Monitor]:
        try:
            return monitors.discover()
        except DriverError as error:
            self.why_no_monitors = str(error)
            return []

    def outputs(self) -> list[Output]:
        try:
            return self._desktop.outputs() if self._desktop else []
        except DriverError:  # the layout changed in the middle, or the server went: either is reported next
            return []

    def close(self) -> None:
        if self._desktop:
            self._desktop.close()

    def _on_desktop_lost(self) -> None:
        self.close()
        self._desktop, self.why_no_desktop = None, "the X server is gone"
        self._on_change()
