"""The asynchronous way to call D-Bus. jeepney's own for asyncio cannot receive file descriptors."""

import asyncio
import contextlib
import itertools
import os
import re
import socket
from collections.abc import Callable
from typing import Any

from jeepney import DBusAddress, HeaderFields, Message, MessageType, message_bus, new_error
from jeepney.auth import BEGIN, Authenticator
from jeepney.bus import get_bus

from lumadrivers.bus.calls import OUT_OF_REACH, Patience, Received, Silent, body_of, plain, question
from lumadrivers.bus.names import BUS, PROPERTIES
from lumadrivers.bus.reader import Arrival, Reader
from lumadrivers.errors import DriverError, Gone
from lumadrivers.outbox import Outbox

THROWN_OUT = "the session bus has closed the connection, though it is still running"

_LOGIN_BYTES = 1024
_READS_IN_A_ROW = 256  # after which the rest of the loop has its turn
_JOINING_S = 10.0  # a bus can be slow at login
_SECOND_TRY_S = 2.0
_FORBIDDEN = re.compile("[\0\ud800-\udfff]")
_MOST_SERIAL = 2**32 - 1
_DO_NOT_QUEUE, _PRIMARY_OWNER = 4, 1


class Connection:
    """Nothing here blocks. Once the bus is gone, a call raises Gone, and any other message is dropped.

    The descriptors of a reply are the asker's. Those of a call or a signal are closed once its handler has
    returned, unless it has taken them, as by `to_raw_fd`. A descriptor that is sent stays the sender's.
    """

    def __init__(self, address: str, with_descriptors: bool = False, patience_s: float | None = None) -> None:
        self.name = ""  # its unique one, once it has joined the bus
        self.owns_name = False  # a well-known one
        self.lost = asyncio.Event()
        self.signal_handlers: list[Callable[[Received], None]] = []
        self._address, self._with_descriptors = address, with_descriptors
        self._patience = Patience(patience_s)
        self._on_call: Callable[[Received], None] = self._refuse
        self._loop = asyncio.get_running_loop()
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK)
        self._login = Authenticator(enable_fds=with_descriptors)
        self._reader = Reader(self._socket, self.send)
        self._serials = itertools.count()
        self._outbox = Outbox(self._socket)
        self._outbox.parts.append((bytearray(BEGIN), []))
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

    async def was_thrown_out(self) -> bool:
        """Tell whether the connection is lost while its bus lives on. A bus that ends is a logout."""
        if not self.lost.is_set():
            return False
        with contextlib.closing(Connection(self._address)) as another, contextlib.suppress(Gone):
            await another.join(_SECOND_TRY_S)
        return bool(another.name)

    def answer_calls(self, on_call: Callable[[Received], None]) -> None:
        self._on_call = on_call

    def listen(self, rule: object) -> None:
        """Ask for the signals that match this rule."""
        self.send(message_bus.AddMatch(rule))

    def send(self, message: Any, serial: int | None = None) -> None:
        if not self.lost.is_set():
            numbers: list[int] | None = [] if self._with_descriptors else None
            data = _allowed(message).serialise(serial or self._next_serial(), numbers)
            self._outbox.parts.append((bytearray(data), [os.dup(each) for each in numbers or ()]))
            if self._login.authenticated and not self._outbox.blocked:
                self._outbox.flush()

    def tell(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> None:
        """Make a call whose answer does not matter."""
        self.send(question(to, method, signature, *body))

    async def call(
        self,
        to: DBusAddress,
        method: str,
        signature: str = "",
        *body: object,
        start: bool = False,
        patience_s: float | None = None,
    ) -> Any:
        """Return the reply's values. Raises an ErrorReply, Silent, or Gone if the bus is."""
        if not self.name:
            await self.join(_JOINING_S)
        with self._patience.with_program(to.bus_name) as usual_s:
            reply = await self.ask(question(to, method, signature, *body, start=start), patience_s or usual_s)
        return body_of(reply, to, method)

    async def properties(self, to: DBusAddress, start: bool = False) -> dict[str, Any]:
        return plain(
            *await self.call(to.with_interface(PROPERTIES), "GetAll", "s", to.interface, start=start)
        )

    async def owner_of(self, name: str) -> str:
        """Return the owner's unique name, which is empty if there is none."""
        with contextlib.suppress(DriverError):
            return str((await self.call(message_bus, "GetNameOwner", "s", name))[0])
        return ""

    async def ask(self, message: Any, patience_s: float | None = None) -> Received:
        """Return the whole reply, which may be an error. Raises Gone, or Silent."""
        reply = self._expect(message)
        try:
            await asyncio.wait([reply], timeout=patience_s)
        finally:
            reply.cancel()
        if reply.cancelled():
            raise Silent(message, patience_s)
        if (received := reply.result()) is None:
            raise Gone(OUT_OF_REACH)
        return received

    def close(self) -> None:
        if not self.lost.is_set():
            self.lost.set()
            self._loop.remove_reader(self._socket)
            self._outbox.clear()
            self._socket.close()
            self._reader.close()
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

    def _read(self) -> None:
        try:
            if not self._login.authenticated:
                self._log_in()
                return
            for _ in range(_READS_IN_A_ROW):
                if arrival := self._reader.read():
                    self._take(arrival)
        except BlockingIOError:
            pass
        except (OSError, ValueError):
            self.close()

    def _log_in(self) -> None:
        if not (data := self._socket.recv(_LOGIN_BYTES)):
            raise ConnectionResetError
        self._login.feed(data)
        if self._login.authenticated:
            self._outbox.flush()
        elif line := self._login.data_to_send():
            self._socket.send(line)

    def _take(self, arrival: Arrival) -> None:
        received, header = Received.of(arrival.message), arrival.message.header
        fields, kind = header.fields, header.message_type
        if kind is MessageType.method_call:
            self._hand(received, self._on_call)
        elif kind is MessageType.signal:
            if (received.sender, received.member) == (BUS, "NameAcquired"):
                self.owns_name |= not received.body[0].startswith(":")
            for handler in list(self.signal_handlers):
                self._hand(received, handler)
        elif (reply := self._replies.get(fields.get(HeaderFields.reply_serial))) and not reply.done():
            reply.set_result(received)
            return
        arrival.close()

    def _hand(self, received: Received, handler: Callable[[Received], None]) -> None:
        try:
            handler(received)
        except Exception as error:  # one handler's fault must not cost the messages behind it
            self._loop.call_exception_handler({"message": "a D-Bus handler failed", "exception": error})

    def _refuse(self, call: Received) -> None:
        self.send(new_error(call.message, f"{BUS}.Error.UnknownMethod"))


def _allowed(message: Any) -> Any:
    """A bus throws out whoever sends a string that holds a NUL, or is not UTF-8."""
    has_text = {"s", "v"} & set(message.header.fields.get(HeaderFields.signature, ""))
    return Message(message.header, _mended(message.body)) if has_text else message


def _mended(value: Any) -> Any:
    if isinstance(value, str):
        return _FORBIDDEN.sub("\ufffd", value)
    if isinstance(value, dict):
        return {_mended(key): _mended(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_mended, value))
    return tuple(map(_mended, value)) if isinstance(value, tuple) else value
