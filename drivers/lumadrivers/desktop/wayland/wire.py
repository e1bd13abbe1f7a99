"""Wayland's wire format, on a socket that never blocks. A message is words of 32 bits, in native order.

Neither Python library fits: pywayland needs a compiler on ARM, and python-wayland polls in a thread and
cannot reconnect.
"""

import array
import asyncio
import functools
import os
import socket
import struct
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from lumadrivers.outbox import Outbox, close_all

_HEADER = struct.Struct("=II")  # the object, and the size in bytes over the opcode
_WORDS = {"i": struct.Struct("=i"), "f": struct.Struct("=i"), **dict.fromkeys("uonsa", struct.Struct("=I"))}
_FIXED_STEPS = 256
_READ_BYTES = 65536
_MOST_DESCRIPTORS = 28  # that libwayland takes in one read


class Wire:
    """Arguments go by the letters of `protocols`. An object is its id, and a descriptor is an integer."""

    def __init__(self, stream: socket.socket) -> None:
        stream.setblocking(False)
        self._stream = stream
        self._loop = asyncio.get_running_loop()
        self._received = bytearray()
        self._descriptors: deque[int] = deque()
        self._outbox = Outbox(stream)

    def send(self, object_id: int, opcode: int, letters: str, arguments: Sequence[Any]) -> None:
        """All that is sent in one turn of the loop leaves together. A descriptor is copied."""
        unsent = self._outbox.parts
        if not unsent:
            self._loop.call_soon(self._outbox.flush)
        if not unsent or len(unsent[-1][1]) >= _MOST_DESCRIPTORS:
            unsent.append((bytearray(), []))
        (data, descriptors), body = unsent[-1], b""
        if plain := _plain(letters):
            body = plain.pack(*arguments)
        else:
            for letter, value in zip(letters, arguments, strict=True):
                if letter == "h":
                    descriptors.append(os.dup(value))
                elif letter in "sa":
                    raw = value.encode() + b"\0" if letter == "s" else value
                    body += _WORDS[letter].pack(len(raw)) + raw + bytes(-len(raw) % 4)
                else:
                    body += _WORDS[letter].pack(round(value * _FIXED_STEPS) if letter == "f" else value)
        data += _HEADER.pack(object_id, (_HEADER.size + len(body)) << 16 | opcode) + body

    def receive(self) -> Iterator[tuple[int, int, bytes]]:
        """Read once, and yield each whole message's object, opcode and body. Raises ConnectionError."""
        room = socket.CMSG_SPACE(4 * _MOST_DESCRIPTORS)
        try:
            data, extras, _, _ = self._stream.recvmsg(_READ_BYTES, room, socket.MSG_CMSG_CLOEXEC)
        except BlockingIOError:
            return
        for _, _, packed in extras:
            self._descriptors.extend(array.array("i", packed))
        if not data:
            raise ConnectionResetError
        self._received += data
        while len(self._received) >= _HEADER.size:
            object_id, word = _HEADER.unpack_from(self._received)
            if (size := word >> 16) < _HEADER.size:
                raise ConnectionAbortedError
            if len(self._received) < size:
                return
            body = bytes(self._received[_HEADER.size : size])
            del self._received[:size]
            yield object_id, word & 0xFFFF, body

    def arguments(self, letters: str, body: bytes) -> list[Any]:
        """The caller closes any descriptor among them. Raises ConnectionError if the message is cut short."""
        values: list[Any] = []
        place = 0
        try:
            if plain := _plain(letters):
                return list(plain.unpack_from(body))
            for letter in letters:
                if letter == "h":
                    values.append(self._descriptors.popleft())
                    continue
                (value,), place = _WORDS[letter].unpack_from(body, place), place + 4
                if letter in "sa":
                    (raw,), place = struct.unpack_from(f"{value}s", body, place), place + value + -value % 4
                    value = raw[:-1].decode(errors="replace") if letter == "s" else raw
                values.append(value / _FIXED_STEPS if letter == "f" else value)
        except (struct.error, IndexError) as error:
            raise ConnectionAbortedError from error
        return values

    def close(self) -> None:
        self._outbox.flush()
        self._outbox.clear()
        self._stream.close()
        self._received.clear()
        close_all(self._descriptors)


@functools.cache
def _plain(letters: str) -> struct.Struct | None:
    """The whole body's form, if it holds only integers."""
    if set(letters) <= set("iuon"):
        return struct.Struct("=" + "".join("i" if letter == "i" else "I" for letter in letters))
    return None
