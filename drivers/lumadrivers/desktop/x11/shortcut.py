"""Python-xlib's socket, used directly for what happens at each frame, key or step of a fade.

Its own way there is long, and takes a third of what a film costs. Extensions that it lacks go this way too.
"""

import socket
import struct
from collections.abc import Callable, Sequence
from typing import Any

from lumadrivers.errors import NoAnswer, Stalled

_ERROR, _REPLY, _GENERIC_EVENT = 0, 1, 35
_LEAST_BYTES = 32  # of any packet
_READ_BYTES = 65536
_SERIALS = 65536
_MOST_WORDS = 65535  # of a request in the core protocol's form


def encode(opcode: int, detail: int, body: bytes = b"") -> bytes:
    """A request. `detail` is its second byte: for an extension, which of its requests it is."""
    body += bytes(-len(body) % 4)
    if (words := 1 + len(body) // 4) > _MOST_WORDS:  # needs `allow_long_requests`
        return struct.pack("=BBHI", opcode, detail, 0, words + 1) + body
    return struct.pack("=BBH", opcode, detail, words) + body


SYNC = encode(43, 0)  # GetInputFocus, for its reply alone
STALLED = "the X server does not answer"


class Shortcut:
    """Every method raises OSError or ConnectionClosedError if the server is gone."""

    def __init__(self, display: Any) -> None:
        # By event. Each gets its bytes, and makes no request. Other events join python-xlib's queue.
        self.handlers: dict[int, Callable[[bytes], None]] = {}
        self.overdue: int | None = None  # the serial number of a reply that was not waited for
        self._display, self._xlib = display, display.display

    def limit_waits(self, patience_s: float) -> None:
        """From now on a wait raises Stalled after this long. The kernel keeps the time, at no cost."""
        limit = struct.pack("ll", *divmod(round(patience_s * 1e6), 1_000_000))
        self._xlib.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, limit)

    def ask(self, requests: Sequence[bytes]) -> memoryview:
        """Gives the first reply. The last request must have one."""
        return self.replies(requests)[0]

    def replies(self, requests: Sequence[bytes]) -> list[memoryview]:
        """The last request must have one."""
        xlib = self._xlib
        if xlib.request_queue or xlib.data_send:  # they have their serial numbers, and must go first
            self._display.sync()
        last = (xlib.request_serial + len(requests) - 1) % _SERIALS
        xlib.request_serial = (last + 1) % _SERIALS
        xlib.socket.sendall(b"".join(requests))
        try:
            answers = self._read(0)
            while not _holds(answers, last):
                answers += self._read(0)
        except BlockingIOError as error:
            self.overdue = last
            raise Stalled(STALLED) from error
        for answer in answers:
            if answer[0] == _ERROR:
                raise NoAnswer(f"the X server refused a request (error {answer[1]})")
        return answers

    def allow_long_requests(self) -> None:
        """Those of 256 KiB or more, such as a ramp of over 43,688 entries."""
        if extension := self._display.query_extension("BIG-REQUESTS"):
            self.ask([encode(extension.major_opcode, 0)])

    def poll(self) -> None:
        """Take the events that have come."""
        try:
            answers = self._read(socket.MSG_DONTWAIT)
        except BlockingIOError:
            return
        if self.overdue is not None and _holds(answers, self.overdue):
            self.overdue = None

    def _read(self, flags: int) -> list[memoryview]:
        """Passes events on, and gives the replies and errors. A part of a packet is kept for the next."""
        xlib, answers = self._xlib, []
        if not (fresh := xlib.socket.recv(_READ_BYTES, flags)):
            raise ConnectionResetError
        data = memoryview(bytes(xlib.data_recv) + fresh if xlib.data_recv else fresh)
        while len(data) >= _LEAST_BYTES:
            kind, words = struct.unpack_from("=B3xI", data)
            size = _LEAST_BYTES + 4 * words * (kind in (_REPLY, _GENERIC_EVENT))
            if len(data) < size:
                break
            packet, data = data[:size], data[size:]
            if kind in (_ERROR, _REPLY):
                answers.append(packet)
            elif kind in self.handlers:
                self.handlers[kind](bytes(packet))
            else:
                xlib.data_recv = bytes(packet)
                xlib.parse_response(None)
        xlib.data_recv = bytes(data)
        return answers


def _holds(answers: list[memoryview], serial: int) -> bool:
    """Answers come in order, and nothing is sent behind the request that is waited for."""
    return bool(answers) and struct.unpack_from("=2xH", answers[-1]) == (serial,)
