"""The blocking way to call D-Bus, for workers and commands. The event loop uses `connection`."""

import contextlib
import itertools
import socket
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

from jeepney import DBusAddress, HeaderFields, MessageType, message_bus
from jeepney.auth import BEGIN, Authenticator
from jeepney.bus import get_bus

from lumadrivers.bus.calls import OUT_OF_REACH, Patience, Received, Silent, body_of, plain, question
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.bus.reader import Reader
from lumadrivers.errors import DriverError, Gone

_LOGIN_BYTES = 1024
_SOCKET_PATIENCE_S = 1.0  # for the login, and for room to send
_NO_WAIT_S = 1e-6  # a socket takes a timeout of 0 for another mode


class BlockingConnection:
    """A connection for one thread. It joins the bus at its first message, and again after it has lost it."""

    _reader: Reader  # from when it has joined

    def __init__(self, address: str, patience_s: float | None = None) -> None:
        self.name = ""  # its unique one, once it has joined the bus
        self.signals: deque[Received] = deque(maxlen=0)  # for its user to take, once it listens
        self._address, self._socket_patience_s = address, patience_s or _SOCKET_PATIENCE_S
        self._patience = Patience(patience_s)
        self._serials = itertools.count(1)
        self._socket: socket.socket | None = None

    def join(self, connected: socket.socket | None = None) -> socket.socket:
        """Join the bus now, or raise Gone. Only over a socket that is given can descriptors be sent."""
        with self._closing_on_failure():
            stream = self._socket = connected or socket.socket(socket.AF_UNIX)
            stream.settimeout(self._socket_patience_s)
            if not connected:
                stream.connect(get_bus(self._address))
            for line in (login := Authenticator(enable_fds=bool(connected))):
                stream.sendall(line)
                if not (answer := stream.recv(_LOGIN_BYTES)):
                    raise ConnectionResetError
                login.feed(answer)
            stream.sendall(BEGIN)
            self._reader = Reader(stream, self.send)
            hello = self.reply_to(self.send(message_bus.Hello()), time.monotonic() + self._socket_patience_s)
            if not hello or hello.error:
                raise ConnectionRefusedError
        self.name = hello.body[0]
        return stream

    def call(
        self, to: DBusAddress, method: str, signature: str = "", *body: object, start: bool = False
    ) -> Any:
        """Return the reply's values. Raises an ErrorReply, Silent, or Gone if the bus is."""
        return body_of(self.ask(question(to, method, signature, *body, start=start)), to, method)

    def ask(self, message: Any) -> Received:
        """Return the whole reply, which may be an error."""
        with self._patience.with_program(message.header.fields[HeaderFields.destination]) as patience_s:
            if not (reply := self.reply_to(self.send(message), time.monotonic() + patience_s)):
                raise Silent(message, patience_s)
        return reply

    def send(self, message: Any) -> int:
        """Return its serial number, without waiting for a reply."""
        stream, serial, descriptors = self._socket or self.join(), next(self._serials), list[int]()
        with self._closing_on_failure():
            data = message.serialise(serial, descriptors)
            stream.settimeout(self._socket_patience_s)
            sent = socket.send_fds(stream, [data], descriptors) if descriptors else 0
            if sent < len(data):
                stream.sendall(data[sent:])
        return serial

    def reply_to(self, serial: int, deadline_s: float) -> Received | None:
        """Return None if the monotonic clock passes the deadline first."""
        while received := self._receive(deadline_s):
            if received.message.header.fields.get(HeaderFields.reply_serial) == serial:
                break
        return received

    def listen(self, rule: str) -> None:
        """Ask for the signals that match this rule."""
        self.signals = deque(self.signals)
        self.call(message_bus, "AddMatch", "s", rule)

    def await_signal(self, deadline_s: float | None = None) -> bool:
        """Wait until `signals` holds one. Return False if the monotonic clock passes the deadline first."""
        while not self.signals and self._receive(deadline_s):
            pass
        return bool(self.signals)

    def has_owner(self, name: str) -> bool:
        return bool(self.call(message_bus, "NameHasOwner", "s", name)[0])

    def owner_of(self, name: str) -> str:
        """Return the owner's unique name, which is empty if there is none."""
        with contextlib.suppress(DriverError):
            return str(self.call(message_bus, "GetNameOwner", "s", name)[0])
        return ""

    def properties(self, to: DBusAddress) -> dict[str, Any]:
        return plain(*self.call(to.with_interface(PROPERTIES), "GetAll", "s", to.interface))

    def get(self, to: DBusAddress, key: str, start: bool = False) -> Any:
        """Return the property's value, or None for any failure."""
        with contextlib.suppress(DriverError, IndexError):
            return self.call(to.with_interface(PROPERTIES), "Get", "ss", to.interface, key, start=start)[0][1]
        return None

    def set_property(self, to: DBusAddress, key: str, signature: str, value: object) -> None:
        self.call(to.with_interface(PROPERTIES), "Set", "ssv", to.interface, key, (signature, value))

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def __del__(self) -> None:
        self.close()

    def _receive(self, deadline_s: float | None) -> Received | None:
        stream, arrival = self._socket or self.join(), None
        with self._closing_on_failure(), contextlib.suppress(TimeoutError):
            while not arrival:
                stream.settimeout(deadline_s and max(deadline_s - time.monotonic(), _NO_WAIT_S))
                arrival = self._reader.read()
        received = Received.of(arrival.message) if arrival else None
        if received and received.message.header.message_type is MessageType.signal:
            self.signals.append(received)
        return received

    @contextlib.contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, RuntimeError) as error:
            self.close()
            raise Gone(OUT_OF_REACH) from error
