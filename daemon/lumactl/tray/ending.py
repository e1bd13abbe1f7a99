"""When the tray's login is over. The session bus does not tell, as it lives as long as the tray does."""

import asyncio
import contextlib
import os
from collections.abc import Callable

from lumad.xdg import runtime_folder
from lumadrivers.bus import logind, system
from lumadrivers.bus.connection import Connection
from lumadrivers.errors import DriverError

_RESTART_S = 0.5


async def follow_login(on_end: Callable[[], None]) -> None:
    """logind sends no signal when a session begins to close, so the display server is watched too."""

    async def follow_display() -> None:
        if await _compositor_ends() or await _x_server_ends():
            on_end()

    await asyncio.gather(follow_display(), _follow_session(on_end))


async def _compositor_ends() -> bool:
    """Return False at once if there is none. KWin's socket outlives a crash, and so does its session."""
    name, seen = os.environ.get("WAYLAND_DISPLAY"), False
    with contextlib.suppress(OSError):
        while name:
            await _read_to_end(*await asyncio.open_unix_connection(runtime_folder() / name))
            seen = True
            await asyncio.sleep(_RESTART_S)
    return seen


async def _x_server_ends() -> bool:
    """Return False at once if there is none."""
    if not (name := os.environ.get("DISPLAY")):
        return False
    from lumadrivers import local_x

    try:
        stream = local_x.connect(name).display.socket
    except DriverError:
        return False
    await _read_to_end(*await asyncio.open_unix_connection(sock=stream))
    return True


async def _read_to_end(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with contextlib.closing(writer), contextlib.suppress(ConnectionError):
        while await reader.read(4096):
            pass


async def _follow_session(on_end: Callable[[], None]) -> None:
    """A tray that a user service has started is in no session, and holds none open."""
    stale = asyncio.Event()

    async def ask(bus: Connection) -> None:
        with contextlib.suppress(DriverError):
            (own,) = await bus.call(logind.MANAGER, "GetSessionByPID", "u", os.getpid(), start=True)
            while await stale.wait():
                stale.clear()
                if await logind.get(bus, logind.session(own), "State") == "closing":
                    on_end()

    await system.follow(
        [logind.CHANGES_RULE, logind.MANAGER_RULE], lambda signal: stale.set(), ask, lambda: None
    )
