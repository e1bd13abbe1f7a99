"""Reads a bus's messages one at a time, so that one that does not parse costs no other.

A bus passes on much that jeepney's own parser stumbles over, and that parser never finds its place again.
"""

import contextlib
import socket
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from jeepney import FileDescriptor, HeaderFields, Message, MessageFlag, MessageType, NoFDError, new_error
from jeepney.fds import fds_buf_size
from jeepney.low_level import Header, calc_msg_size, endian_map, header_field_codes, parse_signature

from lumadrivers.bus.names import BUS

UNREADABLE = f"{BUS}.Error.InvalidArgs"

_START_BYTES = 16  # which give the message's length
_READ_BYTES = 65536
_HEADER = parse_signature(list("(yyyyuua(yv))"))


class Arrival(NamedTuple):
    message: Any
    descriptors: list[Any]

    def close(self) -> None:
        """Close the descriptors that nobody has taken, as by `to_raw_fd`."""
        for descriptor in self.descriptors:
            with contextlib.suppress(NoFDError):
                descriptor.close()


class Reader:
    """Of the messages that do not parse, a call is refused through `send`, and a reply becomes an error."""

    def __init__(self, stream: socket.socket, send: Callable[[Any], object]) -> None:
        self._stream = stream
        self._send = send
        self._data = bytearray()
        self._descriptors: list[Any] = []

    def read(self) -> Arrival | None:
        """Read once, and return the message if that completes one. Raises OSError at the stream's end.

        No read passes the end of a message, so the descriptors that come with it can be no other's.
        """
        wanted = min(self._length() - len(self._data), _READ_BYTES)
        data, extras, _, _ = self._stream.recvmsg(wanted, fds_buf_size(), socket.MSG_CMSG_CLOEXEC)
        if not data:
            raise ConnectionResetError
        self._data += data
        self._descriptors += FileDescriptor.from_ancdata(extras)
        if len(self._data) < self._length():
            return None
        whole, descriptors = bytes(self._data), self._descriptors
        self._data, self._descriptors = bytearray(), []
        header = None
        try:
            header, start = _header(whole)
            body = parse_signature(list(f"({header.fields.get(HeaderFields.signature, '')})"))
            values, _ = body.parse_data(whole, start, header.endianness, descriptors)
        except Exception:  # jeepney raises whatever it runs into, from IndexError to AssertionError
            Arrival(None, descriptors).close()
            return self._refuse(header) if header else None
        return Arrival(Message(header, values), descriptors)

    def close(self) -> None:
        """Close the descriptors of a message that will now never be whole."""
        Arrival(None, self._descriptors).close()

    def _length(self) -> int:
        if len(self._data) < _START_BYTES:
            return _START_BYTES
        if bytes(self._data[:1]) not in endian_map:
            raise ConnectionAbortedError("the stream holds no message")
        return int(calc_msg_size(self._data))

    def _refuse(self, header: Any) -> Arrival | None:
        error = new_error(Message(header, ()), UNREADABLE, "s", ("the message cannot be read",))
        if header.message_type in (MessageType.method_return, MessageType.error):
            error.header.fields = header.fields | {
                HeaderFields.error_name: UNREADABLE,
                HeaderFields.signature: "s",
            }
            return Arrival(error, [])
        wants_answer = not header.flags & MessageFlag.no_reply_expected
        if header.message_type is MessageType.method_call and wants_answer:
            self._send(error)
        return None


def _header(data: bytes) -> tuple[Any, int]:
    """Return it with its length. The specification has a reader ignore the fields that it does not know."""
    order = endian_map[data[:1]]
    (_, *start, fields), length = _HEADER.parse_data(data, 0, order, defaultdict(int))
    known = {HeaderFields(key): value for key, (kind, value) in fields if header_field_codes.get(key) == kind}
    return Header(order, *start, known), length
