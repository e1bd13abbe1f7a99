"""A dbus-fast connection, with the library's faults mended."""

import asyncio
import socket
from typing import Any, Self

from dbus_fast import DBusFastError, Message, MessageType
from dbus_fast.aio import MessageBus

from lumadrivers.bus_names import BUS, BUS_PATH, OBJECT_MANAGER

BUS_ERRORS = (OSError, EOFError, DBusFastError)


class _PatientSocket:
    """dbus-fast closes the connection in the middle of a write that fails, and then trips over that."""

    def __init__(self, inner: socket.socket) -> None:
        self._inner = inner
        self.sendmsg = inner.sendmsg  # for a message with descriptors

    def send(self, data: memoryview) -> int:
        try:
            return self._inner.send(data)
        except BlockingIOError:  # it waits after a short write
            return 0
        except ConnectionError:  # its reader meets the end of the stream next
            return len(data)


class Connection(MessageBus):
    """Once the bus is gone, a call raises one of BUS_ERRORS, and any other message is dropped."""

    manager_path: str | None = None  # of the ObjectManager, if it has one

    async def connect(self) -> Self:
        await super().connect()
        writer: Any = self._writer
        writer.sock = _PatientSocket(writer.sock)
        self.lost = asyncio.Event()
        self._disconnect_future.add_done_callback(self._on_end)
        return self

    def send(self, msg: Message) -> "asyncio.Future[Any]":  # type: ignore[override]
        if not self.connected:
            dropped = asyncio.get_running_loop().create_future()
            dropped.set_result(None)
            return dropped
        # dbus-fast sends these from the new object's path. Clients listen at the manager's.
        if self.manager_path and msg.message_type is MessageType.SIGNAL and msg.interface == OBJECT_MANAGER:
            msg.path = self.manager_path
        return super().send(msg)

    def _call(self, msg: Message, callback: Any) -> None:
        if not self.connected:
            raise EOFError("the bus is gone")
        super()._call(msg, callback)

    def _on_end(self, ended: "asyncio.Future[None]") -> None:
        ended.exception()  # or asyncio would log it
        self.lost.set()


def bus_message(method: str, argument: str) -> Message:
    """A call to the bus itself."""
    return Message(BUS, BUS_PATH, BUS, method, signature="s", body=[argument])
