"""Blocking calls to the desktop's own services, and news of them."""

import asyncio
import contextlib
from collections.abc import Callable, Iterable
from typing import Any

from jeepney import (
    DBusAddress,
    HeaderFields,
    MatchRule,
    MessageFlag,
    MessageType,
    message_bus,
    new_method_call,
)
from jeepney.io.blocking import open_dbus_connection

from lumadrivers.bus_names import PROPERTIES
from lumadrivers.errors import DriverError, Gone, NoAccess, NoAnswer

SYSTEM = "SYSTEM"  # in place of an address, for the system bus

_PATIENCE_S, _SHORT_PATIENCE_S = 2.0, 0.2  # the second is for a service that did not answer last time
_JOINING_S = 10.0  # signals have one chance to connect, and a bus can be slow at login


class NoSuchMethod(NoAnswer):
    """Another program has the name, or the object is gone."""


class SessionBus:
    """For one thread. A call never starts a service, and the next is not sent before its answer is in."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._connection: Any = None
        self._silent: set[str] = set()

    def owner_of(self, name: str) -> str:
        """Its unique name. Empty if there is none."""
        with contextlib.suppress(DriverError):
            return str(self.call(message_bus, "GetNameOwner", "s", name)[0])
        return ""

    def call(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> Any:
        message = new_method_call(to, method, signature or None, body)
        message.header.flags |= MessageFlag.no_auto_start
        try:
            self._connection = self._connection or open_dbus_connection(self._address)
            patience_s = _SHORT_PATIENCE_S if to.bus_name in self._silent else _PATIENCE_S
            reply = self._connection.send_and_get_reply(message, timeout=patience_s)
            self._silent.discard(to.bus_name)
        except TimeoutError as error:
            self._silent.add(to.bus_name)
            raise NoAnswer(f"{to.bus_name} does not answer") from error
        except (OSError, ValueError, RuntimeError) as error:
            self.close()
            raise Gone("the session bus is out of reach") from error
        if reply.header.message_type is not MessageType.error:
            return reply.body
        name = reply.header.fields[HeaderFields.error_name].rpartition(".")[2]
        if name in ("ServiceUnknown", "NameHasNoOwner"):
            raise Gone(f"{to.bus_name} is not running")
        kind = {"AccessDenied": NoAccess, "UnknownMethod": NoSuchMethod}.get(name, NoAnswer)
        raise kind(f"{to.bus_name} refused {method}: {name}")

    def properties(self, to: DBusAddress) -> dict[str, Any]:
        (found,) = self.call(to.with_interface(PROPERTIES), "GetAll", "s", to.interface)
        return {key: value for key, (_, value) in found.items()}

    def set_property(self, to: DBusAddress, key: str, signature: str, value: object) -> None:
        self.call(to.with_interface(PROPERTIES), "Set", "ssv", to.interface, key, (signature, value))

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def __del__(self) -> None:
        self.close()


class Signals:
    """Passes signals, and each coming or going of these names, to the event loop as a member and a body."""

    def __init__(
        self,
        address: str,
        names: Iterable[str],
        rules: Iterable[MatchRule],
        on_signal: Callable[[str, Any], None],
        directed: tuple[str, ...] = (),
    ) -> None:
        """A signal sent to us by name has passed no rule, so it counts only if its member is `directed`."""
        self._directed = directed
        self._on_signal = on_signal
        self._loop = asyncio.get_running_loop()
        self._connection: Any = None
        rules = list(rules)
        for name in names:
            rules.append(MatchRule(type="signal", sender=message_bus.bus_name, member="NameOwnerChanged"))
            rules[-1].add_arg_condition(0, name)
        with contextlib.suppress(OSError, ValueError, RuntimeError):  # with no bus there is no news
            connection = open_dbus_connection(address, auth_timeout=_JOINING_S)
            for rule in rules:
                connection.send_and_get_reply(message_bus.AddMatch(rule), timeout=_JOINING_S)
            self._connection = connection
            self._loop.add_reader(connection.sock, self._read)

    def send(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> None:
        """From this connection, and without waiting for the answer."""
        message = new_method_call(to, method, signature or None, body)
        message.header.flags |= MessageFlag.no_auto_start
        with contextlib.suppress(OSError):
            if self._connection:
                self._connection.send(message)

    def close(self) -> None:
        if self._connection:
            self._loop.remove_reader(self._connection.sock)
            self._connection.close()
            self._connection = None

    def _read(self) -> None:
        while self._connection:
            try:
                message = self._connection.receive(timeout=0)
            except TimeoutError:
                return
            except (OSError, ValueError):
                self.close()
                return
            fields = message.header.fields
            wanted = (
                HeaderFields.destination not in fields or fields.get(HeaderFields.member) in self._directed
            )
            if message.header.message_type is MessageType.signal and wanted:
                self._on_signal(fields[HeaderFields.member], message.body)
