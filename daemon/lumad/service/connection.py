"""A dbus-fast connection, with two of the library's faults mended."""

import asyncio
import socket
from typing import Any

from dbus_fast import Message, MessageType
from dbus_fast.aio import MessageBus

from lumad import api

BUS = "org.freedesktop.DBus"


class _PatientSocket:
    """dbus-fast drops the connection when the send buffer is full, but waits after a short write."""

    def __init__(self, inner: socket.socket) -> None:
        self._inner = inner

    def send(self, data: memoryview) -> int:
        try:
            return self._inner.send(data)
        except BlockingIOError:
            return 0


class Connection(MessageBus):
    async def connect(self) -> "Connection":
        await super().connect()
        writer: Any = self._writer
        writer.sock = _PatientSocket(writer.sock)
        return self

    def send(self, msg: Message) -> "asyncio.Future[Any]":  # type: ignore[override]
        # dbus-fast sends these from the new object's path. Clients listen at the manager's.
        if msg.message_type is MessageType.SIGNAL and msg.interface == api.OBJECT_MANAGER:
            msg.path = api.DAEMON_PATH
        sent = super().send(msg)
        sent.add_done_callback(
            lambda future: future.cancelled() or future.exception()
        )  # a loss is seen elsewhere
        return sent


def bus_message(method: str, argument: str) -> Message:
    """A call to the bus itself."""
    return Message(BUS, "/org/freedesktop/DBus", BUS, method, signature="s", body=[argument])
