"""Calls to a desktop's services, and news of them, on the event loop. No service can hold the loop up."""

import contextlib
from collections.abc import Callable, Iterable
from typing import Any

from jeepney import DBusAddress, MatchRule, message_bus, new_method_return

from lumadrivers.bus.blocking import PATIENCE_S, SHORT_PATIENCE_S, body_of, plain, question
from lumadrivers.bus.connection import Connection, Received, owner_rule
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.errors import DriverError, NoAnswer

_JOINING_S = 10.0  # a bus can be slow at login


class BusLink:
    """Passes on these signals, and each coming or going of these names, as a member and a body.

    A message that is sent to us by name has passed no rule. It counts only if it comes from a trusted sender.
    """

    def __init__(
        self,
        address: str,
        names: Iterable[str],
        rules: Iterable[MatchRule],
        on_message: Callable[[str, Any], None],
        with_descriptors: bool = False,
    ) -> None:
        self.connection = Connection(address, with_descriptors)
        self._trusted = ""
        self._on_message = on_message
        self._silent: set[str] = set()
        self.connection.signal_handlers.append(self._take)
        self.connection.answer_calls(self._on_call)
        for rule in (*rules, *map(owner_rule, names)):
            self.connection.listen(rule)

    async def call(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> Any:
        """Return the reply's body, or raise DriverError."""
        if not self.connection.name:
            await self.connection.join(_JOINING_S)
        patience_s = SHORT_PATIENCE_S if to.bus_name in self._silent else PATIENCE_S
        try:
            reply = await self.connection.ask(question(to, method, signature, body), patience_s)
        except NoAnswer:
            self._silent.add(to.bus_name)
            raise
        self._silent.discard(to.bus_name)
        return body_of(reply.message, to, method)

    def send(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> None:
        """Make a call whose answer does not matter."""
        self.connection.send(question(to, method, signature, body))

    async def properties(self, to: DBusAddress) -> dict[str, Any]:
        return plain(*await self.call(to.with_interface(PROPERTIES), "GetAll", "s", to.interface))

    async def owner_of(self, name: str) -> str:
        """Return the owner's unique name, which is empty if there is none."""
        with contextlib.suppress(DriverError):
            return str((await self.call(message_bus, "GetNameOwner", "s", name))[0])
        return ""

    async def trust(self, name: str) -> None:
        """Take the messages that this name's present owner sends to us by name."""
        self._trusted = await self.owner_of(name)

    def close(self) -> None:
        self.connection.close()

    def _on_call(self, call: Received) -> None:
        self.connection.send(new_method_return(call.message))
        self._take(call)

    def _take(self, message: Received) -> None:
        if not message.destination or message.sender == self._trusted:
            self._on_message(message.member, message.body)
