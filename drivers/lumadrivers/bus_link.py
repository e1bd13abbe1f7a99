"""Calls to a desktop's services, and news of them, on the event loop. No service can hold the loop up."""

import asyncio
import contextlib
from collections.abc import Callable, Iterable
from typing import Any

from jeepney import DBusAddress, HeaderFields, MatchRule, MessageType, message_bus, new_method_return
from jeepney.io.blocking import open_dbus_connection

from lumadrivers.bus_names import PROPERTIES
from lumadrivers.errors import DriverError, Gone, NoAnswer
from lumadrivers.session_bus import OUT_OF_REACH, PATIENCE_S, SHORT_PATIENCE_S, body_of, plain, question

_JOINING_S = 10.0  # it has one chance to connect, and a bus can be slow at login


class BusLink:
    """Passes on these signals, and each coming or going of these names, as a member and a body.

    A message that is sent to us by name has passed no rule. It counts only if it comes from `trusted`.
    """

    def __init__(
        self,
        address: str,
        names: Iterable[str],
        rules: Iterable[MatchRule],
        on_message: Callable[[str, Any], None],
    ) -> None:
        self.name = ""  # its own on the bus
        self.trusted = ""  # a unique name
        self._on_message = on_message
        self._loop = asyncio.get_running_loop()
        self._connection: Any = None
        self._replies: dict[int, asyncio.Future[Any]] = {}
        self._silent: set[str] = set()
        rules = list(rules)
        for name in names:
            rules.append(MatchRule(type="signal", sender=message_bus.bus_name, member="NameOwnerChanged"))
            rules[-1].add_arg_condition(0, name)
        with contextlib.suppress(OSError, ValueError, RuntimeError):  # with no bus there is no news
            connection = open_dbus_connection(address, auth_timeout=_JOINING_S)
            for rule in rules:
                connection.send_and_get_reply(message_bus.AddMatch(rule), timeout=_JOINING_S)
            self._connection, self.name = connection, connection.unique_name
            self._loop.add_reader(connection.sock, self._read)

    async def call(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> Any:
        """Gives the reply's body, or raises DriverError."""
        serial = self._send(question(to, method, signature, body))
        if serial is None:
            raise Gone(OUT_OF_REACH)
        reply = self._replies[serial] = self._loop.create_future()
        try:
            await asyncio.wait(
                [reply], timeout=SHORT_PATIENCE_S if to.bus_name in self._silent else PATIENCE_S
            )
        finally:
            self._replies.pop(serial, None)
        if not reply.done():
            self._silent.add(to.bus_name)
            raise NoAnswer(f"{to.bus_name} does not answer")
        self._silent.discard(to.bus_name)
        if reply.result() is None:
            raise Gone(OUT_OF_REACH)
        return body_of(reply.result(), to, method)

    def send(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> None:
        """A call whose answer does not matter."""
        self._send(question(to, method, signature, body))

    async def properties(self, to: DBusAddress) -> dict[str, Any]:
        return plain(*await self.call(to.with_interface(PROPERTIES), "GetAll", "s", to.interface))

    async def owner_of(self, name: str) -> str:
        """Its unique name. Empty if there is none."""
        with contextlib.suppress(DriverError):
            return str((await self.call(message_bus, "GetNameOwner", "s", name))[0])
        return ""

    def close(self) -> None:
        if self._connection:
            self._loop.remove_reader(self._connection.sock)
            self._connection.close()
            self._connection = None
        while self._replies:
            self._replies.popitem()[1].set_result(None)

    def _send(self, message: Any) -> int | None:
        with contextlib.suppress(OSError):
            if self._connection:
                serial: int = next(self._connection.outgoing_serial)
                self._connection.send(message, serial)
                return serial
        return None

    def _read(self) -> None:
        while self._connection:
            try:
                message = self._connection.receive(timeout=0)
            except TimeoutError:
                return
            except (OSError, ValueError):
                self.close()
                return
            self._take(message)

    def _take(self, message: Any) -> None:
        fields, kind = message.header.fields, message.header.message_type
        if kind in (MessageType.method_return, MessageType.error):
            if reply := self._replies.pop(fields[HeaderFields.reply_serial], None):
                reply.set_result(message)
            return
        if kind is MessageType.method_call:
            self._send(new_method_return(message))
        if HeaderFields.destination not in fields or fields.get(HeaderFields.sender) == self.trusted:
            self._on_message(fields[HeaderFields.member], message.body)
