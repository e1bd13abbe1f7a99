"""Blocking calls to the desktop's own services, for workers and commands. The event loop uses `link`."""

import contextlib
import socket
import time
from typing import Any

from jeepney import DBusAddress, HeaderFields, MessageFlag, MessageType, message_bus, new_method_call
from jeepney.bus import get_bus
from jeepney.io.blocking import DBusConnection, prep_socket

from lumadrivers.bus.names import PROPERTIES
from lumadrivers.bus.reader import Reader
from lumadrivers.errors import DriverError, Gone, NoAccess, NoAnswer

SYSTEM = "SYSTEM"  # in place of an address, for the system bus
OUT_OF_REACH = "the session bus is out of reach"
PATIENCE_S, SHORT_PATIENCE_S = 2.0, 0.2  # the second is for a service that did not answer last time


class NoSuchMethod(NoAnswer):
    """Another program has the name, or the object is gone."""


class BlockingConnection(DBusConnection):  # type: ignore[misc]
    """jeepney's connection, but for the reading, so that it outlives a message that does not parse."""

    def __init__(self, stream: socket.socket, with_descriptors: bool = False) -> None:
        self._reader = Reader(stream, self.send)
        super().__init__(stream, with_descriptors)

    def receive(self, *, timeout: float | None = None) -> Any:
        began_s = time.monotonic()
        while self.selector.select(timeout and timeout - (time.monotonic() - began_s)):
            if arrival := self._reader.read():
                return arrival.message
        raise TimeoutError


def connect(address: str, patience_s: float = 1.0) -> BlockingConnection:
    """Raises OSError, ValueError or RuntimeError if the bus is out of reach."""
    return BlockingConnection(prep_socket(get_bus(address), timeout=patience_s))


def question(to: DBusAddress, method: str, signature: str, body: tuple[object, ...]) -> Any:
    """A call that starts no service."""
    message = new_method_call(to, method, signature or None, body)
    message.header.flags |= MessageFlag.no_auto_start
    return message


def body_of(reply: Any, to: DBusAddress, method: str) -> Any:
    """Raises DriverError if the reply is an error."""
    if reply.header.message_type is not MessageType.error:
        return reply.body
    name = reply.header.fields[HeaderFields.error_name].rpartition(".")[2]
    if name in ("ServiceUnknown", "NameHasNoOwner"):
        raise Gone(f"{to.bus_name} is not running")
    kind = {"AccessDenied": NoAccess, "UnknownMethod": NoSuchMethod}.get(name, NoAnswer)
    raise kind(f"{to.bus_name} refused {method}: {name}")


def plain(variants: dict[str, tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, (_, value) in variants.items()}


class SessionBus:
    """A connection for one thread. No call is sent before the last one has been answered."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._connection: Any = None
        self._silent: set[str] = set()

    def owner_of(self, name: str) -> str:
        """Return the owner's unique name, which is empty if there is none."""
        with contextlib.suppress(DriverError):
            return str(self.call(message_bus, "GetNameOwner", "s", name)[0])
        return ""

    def call(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> Any:
        try:
            self._connection = self._connection or connect(self._address)
            patience_s = SHORT_PATIENCE_S if to.bus_name in self._silent else PATIENCE_S
            reply = self._connection.send_and_get_reply(
                question(to, method, signature, body), timeout=patience_s
            )
            self._silent.discard(to.bus_name)
        except TimeoutError as error:
            self._silent.add(to.bus_name)
            raise NoAnswer(f"{to.bus_name} does not answer") from error
        except (OSError, ValueError, RuntimeError) as error:
            self.close()
            raise Gone(OUT_OF_REACH) from error
        return body_of(reply, to, method)

    def properties(self, to: DBusAddress) -> dict[str, Any]:
        return plain(*self.call(to.with_interface(PROPERTIES), "GetAll", "s", to.interface))

    def set_property(self, to: DBusAddress, key: str, signature: str, value: object) -> None:
        self.call(to.with_interface(PROPERTIES), "Set", "ssv", to.interface, key, (signature, value))

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def __del__(self) -> None:
        self.close()
