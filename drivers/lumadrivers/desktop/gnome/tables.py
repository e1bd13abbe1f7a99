"""The ramps of all Mutter's outputs, looked after at the moments when Mutter loads tables of its own."""

import asyncio
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from lumadrivers.desktop.gnome.mutter import Mutter
from lumadrivers.desktop.gnome.ramp import MutterRamp
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.night_light import NightLight
from lumadrivers.errors import NoAccess, NoAnswer

# No signal says that Mutter has loaded a table. It does so a moment after colord has spoken.
_LOOKS_S = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)


class Tables:
    """Calls the host's `on_change` when a ramp holds a new table, and `on_fault` when one has failed."""

    def __init__(
        self, mutter: Mutter, night_light: NightLight, host: Host, on_fault: Callable[[], None]
    ) -> None:
        self.ramps: dict[str, MutterRamp] = {}
        self._mutter = mutter
        self._night_light = night_light
        self._host = host
        self._on_fault = on_fault
        self._task: asyncio.Task[None] | None = None

    async def look_at(self, outputs: Collection[str]) -> None:
        """These are all that have a ramp now. One that has failed is taken up afresh."""
        working = {name: ramp for name, ramp in self.ramps.items() if not ramp.fault}
        self.ramps = {name: working.get(name) or self._new_ramp(name) for name in outputs}
        await self._look()

    def defend(self, looks_s: tuple[float, ...] = _LOOKS_S, then: Callable[[], None] = lambda: None) -> None:
        """Look now, call `then`, and look again after each of these waits."""

        async def defend() -> None:
            await self._look()
            then()
            for wait_s in looks_s if self.ramps else ():
                await asyncio.sleep(wait_s)
                await self._look()

        self.close()
        self._task = asyncio.create_task(defend())

    def close(self) -> None:
        if self._task:
            self._task.cancel()

    def _new_ramp(self, name: str) -> MutterRamp:
        return MutterRamp(name, partial(self._call, name), self._night_light, self._host)

    async def _look(self) -> None:
        await asyncio.gather(*(ramp.look() for ramp in self.ramps.values() if not ramp.fault))

    async def _call(self, output: str, *words: Any) -> Any:
        try:
            return await self._mutter.call_on_crtc(output, *words)
        except (NoAccess, NoAnswer):
            self._on_fault()
            raise
