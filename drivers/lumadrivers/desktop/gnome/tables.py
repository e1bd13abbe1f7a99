"""The ramps of all Mutter's outputs, looked after at the moments when Mutter loads tables of its own."""

import asyncio
import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from lumadrivers.desktop.gnome.mutter import Mutter
from lumadrivers.desktop.gnome.night_light import NightLight
from lumadrivers.desktop.gnome.ramp import MutterRamp
from lumadrivers.errors import DriverError, NoAccess, NoAnswer

# No signal says that Mutter has loaded a table. It does so a moment after colord has spoken.
_LOOKS_S = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)


class Tables:
    """Calls `on_change` when a ramp holds a new table, and `on_fault` when one has failed."""

    def __init__(
        self,
        mutter: Mutter,
        night_light: NightLight,
        folder: Path,
        on_change: Callable[[], None],
        on_fault: Callable[[], None],
    ) -> None:
        self._mutter = mutter
        self._night_light = night_light
        self._folder = folder
        self._on_change = on_change
        self._on_fault = on_fault
        self._ramps: dict[str, MutterRamp] = {}
        self._timer: asyncio.TimerHandle | None = None

    def ramp(self, output: str) -> MutterRamp:
        if output not in self._ramps:
            self._ramps[output] = MutterRamp(
                output, partial(self._call, output), self._night_light, self._folder
            )
        return self._ramps[output]

    def keep_only(self, outputs: set[str]) -> None:
        self._ramps = {name: ramp for name, ramp in self._ramps.items() if name in outputs}

    def defend(self, looks_s: tuple[float, ...] = _LOOKS_S) -> None:
        """Look now, and again after each of these waits."""
        self.close()
        for ramp in list(self._ramps.values()):
            with contextlib.suppress(DriverError):
                if ramp.defend():
                    self._on_change()
        if looks_s and self._ramps:
            self._timer = asyncio.get_running_loop().call_later(looks_s[0], self.defend, looks_s[1:])

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _call(self, output: str, *words: Any) -> Any:
        try:
            return self._mutter.call_on_crtc(output, *words)
        except (NoAccess, NoAnswer):
            self._ramps.pop(output, None)  # a new one will be taken up afresh
            self._on_fault()
            raise
