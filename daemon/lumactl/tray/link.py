"""The tray's calls to other programs, and its watch on who owns their names."""

import asyncio
import contextlib
from collections.abc import Callable, Coroutine
from typing import Any

from dbus_fast import DBusError, ErrorType, Message, MessageFlag, MessageType

from lumadrivers.bus_connection import Connection
from lumadrivers.bus_names import BUS, BUS_PATH

_PATIENCE_S = 25.0


class Link:
    def __init__(self, bus: Connection) -> None:
        self.bus = bus
        self._tasks: set[asyncio.Task[None]] = set()  # the loop holds its tasks only weakly

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._finished)

    async def call(
        self, name: str, path: str, interface: str, method: str, signature: str = "", *body: object
    ) -> list[Any]:
        """Starts no service. A refusal or a silence is a DBusError."""
        message = Message(
            name, path, interface, method, flags=MessageFlag.NO_AUTOSTART, signature=signature, body=[*body]
        )
        try:
            async with asyncio.timeout(_PATIENCE_S):
                reply = await self.bus.call(message)
        except TimeoutError as error:
            raise DBusError(ErrorType.NO_REPLY, f"no answer in {_PATIENCE_S:.0f} s") from error
        if reply.message_type is MessageType.ERROR:
            raise DBusError(reply.error_name or ErrorType.FAILED, str(reply.body[0]) if reply.body else "")
        return list(reply.body)

    async def call_bus(self, method: str, signature: str, *body: object) -> list[Any]:
        return await self.call(BUS, BUS_PATH, BUS, method, signature, *body)

    async def listen(self, rule: str) -> None:
        await self.call_bus("AddMatch", "s", f"type='signal',{rule}")

    async def follow(self, name: str, on_owner: Callable[[str], None]) -> None:
        """Report the unique name of the present owner, if there is one, and each later one; "" is nobody."""
        signalled = False

        def on_message(message: Message) -> None:
            nonlocal signalled
            if (message.sender, message.member) == (BUS, "NameOwnerChanged") and message.body[0] == name:
                signalled = True
                on_owner(message.body[2])

        self.bus.add_message_handler(on_message)
        await self.listen(f"sender='{BUS}',member='NameOwnerChanged',arg0='{name}'")
        with contextlib.suppress(DBusError):  # nobody owns it
            (owner,) = await self.call_bus("GetNameOwner", "s", name)
            if not signalled:  # a signal is never older news than this answer
                on_owner(owner)

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        with contextlib.suppress(asyncio.CancelledError, OSError, EOFError):  # the tray or its bus has ended
            task.result()
