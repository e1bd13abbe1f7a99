"""Follows services on the system bus, through their restarts and the bus's own."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from dbus_fast import BusType, Message, MessageFlag, MessageType

from lumadrivers.bus_connection import BUS_ERRORS, Connection, bus_message
from lumadrivers.bus_names import BUS, PROPERTIES

_PATIENCE_S = 2.0
_RECONNECTS_S = (1, 2, 4, 8, 16, 32, 64)


async def follow(
    rules: Iterable[str],
    on_message: Callable[[Message], None],
    ask: Callable[[Connection], Awaitable[None]],
    on_lost: Callable[[], None],
) -> None:
    """Run `ask` for as long as each connection lasts. Ends on a machine that has no system bus."""
    delays_s: list[int] = []
    while True:
        with contextlib.suppress(*BUS_ERRORS):
            bus = await Connection(bus_type=BusType.SYSTEM).connect()
            delays_s = list(_RECONNECTS_S)
            await _serve(bus, rules, on_message, ask)
        on_lost()
        if not delays_s:
            return
        await asyncio.sleep(delays_s.pop(0))


async def call(bus: Connection, message: Message) -> Any:
    """The reply's body, or None for any failure."""
    with contextlib.suppress(*BUS_ERRORS):
        reply = await asyncio.wait_for(bus.call(message), _PATIENCE_S)
        if reply.message_type is MessageType.METHOD_RETURN:
            return reply.body
    return None


class PropertyWatcher:
    """Of a service whose path and interface follow from its name. Reports None while it is not there.

    `claim` is a method to call first on each new owner. Signals only prompt a question, so a forged one
    changes nothing.
    """

    def __init__(
        self, name: str, report: Callable[[dict[str, object] | None], None], claim: str = ""
    ) -> None:
        self._name, self._path, self._claim = name, "/" + name.replace(".", "/"), claim
        self._report = report
        self._stale = asyncio.Event()
        self._claimed = False
        rules = (
            f"type='signal',sender='{name}',interface='{PROPERTIES}',path='{self._path}'",
            f"type='signal',sender='{BUS}',member='NameOwnerChanged',arg0='{name}'",
        )
        self._task = asyncio.create_task(follow(rules, self._on_message, self._ask, lambda: report(None)))

    def close(self) -> None:
        """Hangs up, which gives a claim back."""
        self._task.cancel()

    def _on_message(self, message: Message) -> None:
        if message.member in ("PropertiesChanged", "NameOwnerChanged"):
            self._claimed &= message.member != "NameOwnerChanged"
            self._stale.set()

    async def _ask(self, bus: Connection) -> None:
        name, path, flags = self._name, self._path, MessageFlag.NONE
        self._claimed = False
        while True:
            if self._claim and not self._claimed:
                self._claimed = True
                await call(bus, Message(name, path, name, self._claim, flags=flags))
            body = await call(
                bus, Message(name, path, PROPERTIES, "GetAll", flags=flags, signature="s", body=[name])
            )
            self._report(body and {key: variant.value for key, variant in body[0].items()})
            flags = MessageFlag.NO_AUTOSTART  # one that was stopped stays stopped
            await self._stale.wait()
            self._stale.clear()


async def _serve(
    bus: Connection,
    rules: Iterable[str],
    on_message: Callable[[Message], None],
    ask: Callable[[Connection], Awaitable[None]],
) -> None:
    asking = None
    try:
        bus.add_message_handler(on_message)
        for rule in rules:
            await bus.call(bus_message("AddMatch", rule))
        asking = asyncio.ensure_future(ask(bus))
        await bus.lost.wait()
    finally:
        if asking:
            asking.cancel()
        if bus.connected:
            bus.disconnect()
