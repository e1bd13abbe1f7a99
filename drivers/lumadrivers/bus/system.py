"""Follows services on the system bus, through their restarts and the bus's own."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable, Iterable

from jeepney import DBusAddress

from lumadrivers.bus.calls import PATIENCE_S, SYSTEM, ErrorReply, Received, owner_rule
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.errors import DriverError

_RETRIES_S = (1, 2, 4, 8, 16, 32, 64)
_SESSIONS = f"type='signal',interface='{PROPERTIES}',arg0namespace='org.freedesktop.login1'"  # and seats


async def follow(
    rules: Iterable[str],
    on_signal: Callable[[Received], None],
    ask: Callable[[Connection], Awaitable[None]],
    on_lost: Callable[[], None],
    with_descriptors: bool = False,
) -> None:
    """Run `ask` for as long as each connection lasts. This ends on a machine that has no system bus."""
    delays_s: list[int] = []
    while True:
        bus = Connection(SYSTEM, with_descriptors, PATIENCE_S)
        with contextlib.closing(bus), contextlib.suppress(DriverError):
            bus.signal_handlers.append(on_signal)
            for rule in rules:
                bus.listen(rule)
            await bus.join()
            delays_s, asking = list(_RETRIES_S), asyncio.ensure_future(ask(bus))
            try:
                await bus.lost.wait()
            finally:
                asking.cancel()
        on_lost()
        if not delays_s:
            return
        await asyncio.sleep(delays_s.pop(0))


class PropertyWatcher:
    """Reports the properties of a service whose path and interface follow from its name, or None without it.

    `claim` is a method to call first on each new owner. polkit refuses that to a session that is not active.
    Then the report is None, and the claim is made again. Signals only prompt a question, so a forged one
    changes nothing.
    """

    def __init__(
        self, name: str, report: Callable[[dict[str, object] | None], None], claim: str = ""
    ) -> None:
        self.refused = False  # the service is there, and has refused the claim
        self._address, self._claim = DBusAddress("/" + name.replace(".", "/"), name, name), claim
        self._report = report
        self._stale = asyncio.Event()
        self._claimed = False
        changes = f"type='signal',sender='{name}',interface='{PROPERTIES}',path='{self._address.object_path}'"
        rules = changes, owner_rule(name), *[_SESSIONS] * bool(claim)
        self._task = asyncio.create_task(follow(rules, self._on_signal, self._ask, self._on_lost))

    def close(self) -> None:
        """Hang up, which gives a claim back."""
        self._task.cancel()

    def _on_lost(self) -> None:
        self.refused = False
        self._report(None)

    def _on_signal(self, signal: Received) -> None:
        if signal.member in ("PropertiesChanged", "NameOwnerChanged"):
            self._claimed &= signal.member != "NameOwnerChanged"
            self._stale.set()

    async def _ask(self, bus: Connection) -> None:
        self._claimed, start, retries = False, True, 0
        while True:
            refused = bool(self._claim) and not self._claimed and await self._is_refused(bus, start)
            properties = None
            with contextlib.suppress(DriverError):
                properties = await bus.properties(self._address, start)
            self.refused = refused and properties is not None
            self._report(None if refused else properties)
            start = False  # a service that was stopped stays stopped
            # polkit can hear of a switch of sessions later than we do, so each signal is followed by retries.
            retry_s = _RETRIES_S[min(retries, len(_RETRIES_S) - 1)] if self.refused else None
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(retry_s):
                    await self._stale.wait()
            retries = 0 if self._stale.is_set() else retries + 1
            self._stale.clear()

    async def _is_refused(self, bus: Connection, start: bool) -> bool:
        """Make the claim. A late answer is no refusal, as a service may first wake its device."""
        self._claimed = True
        try:
            await bus.call(self._address, self._claim, start=start)
        except ErrorReply:
            self._claimed = False
            return True
        except DriverError:
            pass
        return False
