"""A client's calls to other programs, and its watch on who owns their names."""

import asyncio
import contextlib
from collections.abc import Callable, Coroutine
from typing import Any

from jeepney import DBusAddress

from lumadrivers.bus.blocking import question
from lumadrivers.bus.connection import Connection, Received, owner_rule
from lumadrivers.bus.names import BUS, BUS_PATH
from lumadrivers.bus.objects import BusError
from lumadrivers.errors import Gone, NoAnswer

NO_REPLY = f"{BUS}.Error.NoReply"
PATIENCE_S = 25.0


class Link:
    def __init__(self, bus: Connection) -> None:
        self.bus = bus
        self._tasks: set[asyncio.Task[None]] = set()  # the loop holds its tasks only weakly

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)

    async def call(
        self,
        name: str,
        path: str,
        interface: str,
        method: str,
        signature: str = "",
        *body: object,
        patience_s: float = PATIENCE_S,
    ) -> list[Any]:
        """This starts no service. A refusal or a silence raises BusError."""
        try:
            reply = await self.bus.ask(
                question(DBusAddress(path, name, interface), method, signature, body), patience_s
            )
        except NoAnswer as error:
            raise BusError(NO_REPLY, f"no answer in {patience_s:.0f} s") from error
        if reply.error:
            raise BusError(reply.error, str(reply.body[0]) if reply.body else "")
        return list(reply.body)

    async def call_bus(self, method: str, signature: str, *body: object) -> list[Any]:
        return await self.call(BUS, BUS_PATH, BUS, method, signature, *body)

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
        with contextlib.suppress(BusError):  # nobody owns it
            (owner,) = await self.call_bus("GetNameOwner", "s", name)
            if not signalled:  # a signal is never older news than this answer
                on_owner(owner)

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        with contextlib.suppress(asyncio.CancelledError, Gone):  # the client or its bus has ended
            task.result()
