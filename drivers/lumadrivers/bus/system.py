"""Follows services on the system bus, through their restarts and the bus's own."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from jeepney import DBusAddress, MessageFlag, Properties, new_method_call

from lumadrivers.bus.blocking import PATIENCE_S, SYSTEM, plain
from lumadrivers.bus.connection import Connection, Received, owner_rule
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.errors import DriverError

_RECONNECTS_S = (1, 2, 4, 8, 16, 32, 64)


async def follow(
    rules: Iterable[str],
    on_signal: Callable[[Received], None],
    ask: Callable[[Connection], Awaitable[None]],
    on_lost: Callable[[], None],
) -> None:
    """Run `ask` for as long as each connection lasts. This ends on a machine that has no system bus."""
    delays_s: list[int] = []
    while True:
        with contextlib.closing(Connection(SYSTEM)) as bus, contextlib.suppress(DriverError):
            bus.signal_handlers.append(on_signal)
            for rule in rules:
                bus.listen(rule)
            await bus.join()
            delays_s, asking = list(_RECONNECTS_S), asyncio.ensure_future(ask(bus))
            try:
                await bus.lost.wait()
            finally:
                asking.cancel()
        on_lost()
        if not delays_s:
            return
        await asyncio.sleep(delays_s.pop(0))


async def call(bus: Connection, message: Any) -> Any:
    """Return the reply's body, or None for any failure."""
    with contextlib.suppress(DriverError):
        if not (reply := await bus.ask(message, PATIENCE_S)).error:
            return reply.body
    return None


class PropertyWatcher:
    """Reports the properties of a service whose path and interface follow from its name, or None without it.

    `claim` is a method to call first on each new owner. Signals only prompt a question, so a forged one
    changes nothing.
    """

    def __init__(
        self, name: str, report: Callable[[dict[str, object] | None], None], claim: str = ""
    ) -> None:
        self._address, self._claim = DBusAddress("/" + name.replace(".", "/"), name, name), claim
        self._report = report
        self._stale = asyncio.Event()
        self._claimed = False
        changes = f"type='signal',sender='{name}',interface='{PROPERTIES}',path='{self._address.object_path}'"
        rules = changes, owner_rule(name)
        self._task = asyncio.create_task(follow(rules, self._on_signal, self._ask, lambda: report(None)))

    def close(self) -> None:
        """Hang up, which gives a claim back."""
        self._task.cancel()

    def _on_signal(self, signal: Received) -> None:
        if signal.member in ("PropertiesChanged", "NameOwnerChanged"):
            self._claimed &= signal.member != "NameOwnerChanged"
            self._stale.set()

    async def _ask(self, bus: Connection) -> None:
        self._claimed, flags = False, MessageFlag(0)
        while True:
            claim = [new_method_call(self._address, self._claim)] if self._claim and not self._claimed else []
            self._claimed = True
            for message in (*claim, Properties(self._address).get_all()):
                message.header.flags |= flags
                body = await call(bus, message)
            self._report(body and plain(body[0]))
            flags = MessageFlag.no_auto_start  # a service that was stopped stays stopped
            await self._stale.wait()
            self._stale.clear()
