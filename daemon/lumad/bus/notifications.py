"""Desktop notifications. Where nothing shows them, they are lost, and `status` still tells."""

import asyncio
import contextlib
from collections.abc import Callable

from lumadrivers.bus.connection import Connection
from lumadrivers.bus.notifications import NAME, notification
from lumadrivers.errors import DriverError

_PATIENCE_S = 2.0
_LEVEL_TIME_MS = 2000


def notify(bus: Connection, summary: str, body: str) -> None:
    bus.send(notification(summary, body))


class LevelNotification:
    """One notification with a bar, which each new level replaces. A held key runs many clients at once."""

    def __init__(self, bus: Connection) -> None:
        self._bus = bus
        self._turn = asyncio.Lock()
        self._shown = ("", 0)  # the server and its number, which another server may have given to anyone

    async def show(self, level: Callable[[], tuple[str, str, int]]) -> bool:
        """`level` gives the summary, the body and the bar's percent. Return whether a server took it."""
        async with self._turn:
            with contextlib.suppress(DriverError):
                owner = await self._bus.owner_of(NAME)
                summary, body, percent = level()
                # No tag among them: mako 1.7 crashes on one that comes with a number to replace.
                hints: dict[str, tuple[str, object]] = {
                    "value": ("i", percent),
                    "transient": ("b", True),
                    "urgency": ("y", 0),
                }
                replaces = self._shown[1] if owner == self._shown[0] else 0
                message = notification(summary, body, "lumad", replaces, hints=hints, time_ms=_LEVEL_TIME_MS)
                if (reply := await self._bus.ask(message, _PATIENCE_S)).signature == "u":
                    self._shown = reply.sender, reply.body[0]
                    return True
        return False
