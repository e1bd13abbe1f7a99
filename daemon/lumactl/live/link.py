"""A client's connection to the session bus, with its tasks and its watch on who owns a name."""

import asyncio
import contextlib
from collections.abc import Callable, Coroutine
from typing import Any

from lumad import api
from lumadrivers.bus.calls import Received, owner_rule
from lumadrivers.bus.connection import Connection
from lumadrivers.errors import Gone

PATIENCE_S = 25.0


class Link:
    def __init__(self) -> None:
        self.bus = Connection(api.session_bus_address(), patience_s=PATIENCE_S)
        self._tasks: set[asyncio.Task[None]] = set()  # the loop holds its tasks only weakly

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)

    async def follow(self, name: str, on_owner: Callable[[str], None]) -> None:
        """Report the unique name of the present owner, if there is one, and each later one; "" is nobody."""
        signalled = False

        def on_signal(signal: Received) -> None:
            nonlocal signalled
            if (owner := signal.new_owner_of(name)) is not None:
                signalled = True
                on_owner(owner)

        self.bus.signal_handlers.append(on_signal)
        self.bus.listen(owner_rule(name))
        if (owner := await self.bus.owner_of(name)) and not signalled:  # a signal is never older news
            on_owner(owner)

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        with contextlib.suppress(asyncio.CancelledError, Gone):  # the client or its bus has ended
            task.result()
