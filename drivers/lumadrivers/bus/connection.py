"""A connection to a bus on the event loop. jeepney's own for asyncio cannot receive file descriptors."""

import asyncio
import contextlib
import itertools
import socket
from collections.abc import Callable
from typing import Any, NamedTuple

from jeepney import FileDescriptor, HeaderFields, MessageType, Parser, message_bus, new_error
from jeepney.auth import BEGIN, Authenticator
from jeepney.bus import get_bus
from jeepney.fds import fds_buf_size

from lumadrivers.bus.blocking import OUT_OF_REACH
from lumadrivers.bus.names import BUS
from lumadrivers.errors import Gone, NoAnswer

_READ_BYTES = 65536
_MOST_SERIAL = 2**32 - 1
_DO_NOT_QUEUE, _PRIMARY_OWNER = 4, 1


class Received(NamedTuple):
    """A message, with its header spelt out. A field that it lacks is empty."""

    sender: str
    destination: str
    path: str
    interface: str
    member: str
    signature: str
    error: str
    body: Any
    message: Any

    def new_owner_of(self, name: str) -> str | None:
        """If the bus says here that this name has changed hands, return its owner, which may be nobody."""
        is_news = (self.sender, self.member) == (BUS, "NameOwnerChanged") and self.body[0] == name
        return str(self.body[2]) if is_news else None


_FIELDS = [HeaderFields[name] for name in (*Received._fields[:6], "error_name")]


class Connection:
    """Nothing here blocks. Once the bus is gone, a call raises Gone, and any other message is dropped."""

    def __init__(self, address: str, with_descriptors: bool = False) -> None:
        self.name = ""  # its unique one, once it has joined the bus
        self.lost = asyncio.Event()
        self.signal_handlers: list[Callable[[Received], None]] = []
        self._on_call: Callable[[Received], None] = self._refuse
        self._loop = asyncio.get_running_loop()
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK)
        self._login = Authenticator(enable_fds=with_descriptors)
        self._parser = Parser()
        self._serials = itertools.count()
        self._unsent = bytearray(BEGIN)
        self._blocked = False
        self._replies: dict[int, asyncio.Future[Received | None]] = {}
        self._hello = self._expect(message_bus.Hello())
        try:
            self._socket.connect(get_bus(address))
            self._socket.send(self._login.data_to_send())
            self._loop.add_reader(self._socket, self._read)
        except (OSError, ValueError, RuntimeError):
            self.close()

    async def join(self, patience_s: float | None = None) -> None:
        """Wait until the bus has let us in, or raise Gone. Messages may be sent before that."""
        await asyncio.wait([self._hello], timeout=patience_s)
        if self.lost.is_set() or not self._hello.done() or not (hello := self._hello.result()) or hello.error:
            raise Gone(OUT_OF_REACH)
        self.name = hello.body[0]

    async def take_name(self, name: str) -> bool:
        """Return False if another program has it."""
        return bool((await self.ask(message_bus.RequestName(name, _DO_NOT_QUEUE))).body == (_PRIMARY_OWNER,))

    def answer_calls(self, on_call: Callable[[Received], None]) -> None:
        self._on_call = on_call

    def listen(self, rule: object) -> None:
        """Ask for the signals that match this rule."""
        self.send(message_bus.AddMatch(rule))

    def send(self, message: Any, serial: int | None = None) -> None:
        if not self.lost.is_set():
            self._unsent += message.serialise(serial or self._next_serial())
            if self._login.authenticated and not self._blocked:
                self._write()

    async def ask(self, message: Any, patience_s: float | None = None) -> Received:
        """Return the reply, which may be an error. Raises Gone, or NoAnswer once the patience is spent."""
        reply = self._expect(message)
        try:
            await asyncio.wait([reply], timeout=patience_s)
        finally:
            reply.cancel()
        if reply.cancelled():
            raise NoAnswer(f"{message.header.fields[HeaderFields.destination]} does not answer")
        if (received := reply.result()) is None:
            raise Gone(OUT_OF_REACH)
        return received

    def close(self) -> None:
        if not self.lost.is_set():
            self.lost.set()
            self._loop.remove_reader(self._socket)
            self._loop.remove_writer(self._socket)
            self._socket.close()
        for reply in list(self._replies.values()):
            if not reply.done():
                reply.set_result(None)

    def _next_serial(self) -> int:
        return next(self._serials) % _MOST_SERIAL + 1

    def _expect(self, message: Any) -> asyncio.Future[Received | None]:
        serial = self._next_serial()
        self.send(message, serial)
        reply = self._replies[serial] = self._loop.create_future()
        reply.add_done_callback(lambda _: self._replies.pop(serial))
        if self.lost.is_set():
            reply.set_result(None)
        return reply

    def _write(self) -> None:
        try:
            del self._unsent[: self._socket.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:  # the reader meets the end of the stream next
            self._unsent.clear()
        if self._blocked != bool(self._unsent):
            self._blocked = not self._blocked
            if self._blocked:
                self._loop.add_writer(self._socket, self._write)
            else:
                self._loop.remove_writer(self._socket)

    def _read(self) -> None:
        try:
            data, extras, _, _ = self._socket.recvmsg(_READ_BYTES, fds_buf_size(), socket.MSG_CMSG_CLOEXEC)
            if not data:
                raise ConnectionResetError
            if not self._login.authenticated:
                self._log_in(data)
                return
            self._parser.add_data(data, FileDescriptor.from_ancdata(extras))
            messages = list(iter(self._parser.get_next_message, None))
        except BlockingIOError:
            return
        except (OSError, ValueError):
            self.close()
            return
        for message in messages:
            try:
                self._take(message)
            except Exception as error:  # one handler's fault must not cost the messages behind it
                self._loop.call_exception_handler({"message": "a D-Bus handler failed", "exception": error})

    def _log_in(self, data: bytes) -> None:
        self._login.feed(data)
        if self._login.authenticated:
            self._write()
        elif question := self._login.data_to_send():
            self._socket.send(question)

    def _take(self, message: Any) -> None:
        fields, kind = message.header.fields, message.header.message_type
        received = Received._make([*(fields.get(field, "") for field in _FIELDS), message.body, message])
        if kind is MessageType.method_call:
            self._on_call(received)
        elif kind is MessageType.signal:
            for handler in list(self.signal_handlers):
                handler(received)
        elif (reply := self._replies.get(fields[HeaderFields.reply_serial])) and not reply.done():
            reply.set_result(received)
        else:  # a reply that nobody waits for can still bring a descriptor
            for value in message.body:
                with contextlib.suppress(AttributeError):
                    value.close()

    def _refuse(self, call: Received) -> None:
        self.send(new_error(call.message, f"{BUS}.Error.UnknownMethod"))


def owner_rule(name: str) -> str:
    """The rule for the signal that `Received.new_owner_of` reads."""
    return f"type='signal',sender='{BUS}',member='NameOwnerChanged',arg0='{name}'"
