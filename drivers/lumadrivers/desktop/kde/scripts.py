"""The windows, and which has the keyboard, by scripts inside KWin. That needs no grant."""

import asyncio
import contextlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from jeepney import DBusAddress

import lumadrivers
from lumadrivers.alarm import Alarm
from lumadrivers.bus.link import BusLink
from lumadrivers.desktop import Focus
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.desktop.wayland.connection import in_time
from lumadrivers.desktop.windows import Stack, Window, distinct
from lumadrivers.errors import DriverError

_SCRIPTING = DBusAddress("/Scripting", KWIN_NAME, "org.kde.kwin.Scripting")
_SHIPPED = Path(lumadrivers.__file__).parents[1] / "lumad/data/desktop/kwin"
_SETTLE_S = 0.05  # KWin tells of no window between two

T = TypeVar("T")


class _Script(Generic[T]):
    """It is loaded only while it is wanted. `on_change` is also called for a new `problem`."""

    def __init__(self, name: str, bus: BusLink, runtime_folder: Path) -> None:
        self.told: T | None = None
        self.problem = ""
        self._bus = bus
        self._source, self._plugin = _SHIPPED / f"{name}.js", f"lumad-{name}"
        self._path = runtime_folder / f"{self._plugin}.js"
        self._on_change: Callable[[], None] = lambda: None
        self._loading: asyncio.Task[None] | None = None
        self._settling = Alarm(asyncio.get_running_loop(), lambda: self._on_change())
        self._wanted = False
        self._heard = asyncio.Event()

    def watch(self, wanted: bool, on_change: Callable[[], None]) -> None:
        self._wanted, self._on_change = wanted, on_change
        if wanted and self._loading is None:
            self._loading = asyncio.create_task(self._load())
        elif not wanted:
            self.close()

    def retry(self) -> None:
        """Load the script if it is wanted, now that KWin has come on the bus."""
        if self._loading:
            self._load_anew()

    def close(self) -> None:
        self._settling.cancel()
        if self._loading:
            self._loading.cancel()
            self.unload()
        self._loading = self.told = None

    def unload(self) -> None:
        self._bus.tell(_SCRIPTING, "unloadScript", "s", self._plugin)
        with contextlib.suppress(OSError):
            self._path.unlink()

    def _load_anew(self) -> None:
        if self._loading:
            self._loading.cancel()
        self._loading = asyncio.create_task(self._load())

    async def _load(self) -> None:
        try:
            await self._bus.trust(KWIN_NAME)
            self._path.write_text(f"const SERVICE = '{self._bus.name}';\n{self._source.read_text()}")
            await self._bus.call(_SCRIPTING, "unloadScript", "s", self._plugin)  # of a run that crashed
            while (await self._bus.call(_SCRIPTING, "loadScript", "ss", str(self._path), self._plugin))[
                0
            ] < 0:
                await asyncio.sleep(_SETTLE_S)  # the old one ends a moment later
            await self._bus.call(_SCRIPTING, "start")
            self.problem = ""
        except (DriverError, OSError) as error:
            self.problem = f"lumad's script cannot be loaded into KWin: {error}"
        self._on_change()


class FocusScript(_Script[Focus]):
    def __init__(self, bus: BusLink, runtime_folder: Path) -> None:
        super().__init__("focus", bus, runtime_folder)

    async def focused_output(self) -> str:
        """The script tells of the pointer's output when it starts, but does not follow the pointer."""
        if not (self.told and self.told.names):
            self._heard.clear()
            self._load_anew()
            await in_time(self._heard)
        output = self.told.output if self.told else ""
        self.watch(self._wanted, self._on_change)
        return output

    def hear(self, body: Any) -> None:
        if list(map(type, body)) == [str, str, bool, str]:
            self.told = Focus(distinct(body[:2]), *body[2:])
            self._heard.set()
            self._settling.set(_SETTLE_S)


class WindowsScript(_Script[Stack]):
    def __init__(self, bus: BusLink, runtime_folder: Path) -> None:
        super().__init__("windows", bus, runtime_folder)

    def hear(self, body: Any) -> None:
        """Any script in KWin could have sent it, and ours may have sent it just before its end."""
        if not self._wanted:
            return
        with contextlib.suppress(ValueError, TypeError, LookupError, RecursionError):
            self.told = [
                Window(distinct(map(str, names)), frozenset(map(str, outputs)), *map(bool, states))
                for names, outputs, *states in json.loads(body[0])
            ]
            self._on_change()
