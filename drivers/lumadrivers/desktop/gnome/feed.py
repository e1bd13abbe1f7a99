"""The socket on which the Shell extension sends what is on the screen. Its other end is feed.js."""

import asyncio
import socket
from collections.abc import Callable
from typing import Any

from jeepney import HeaderFields, Message

_MOST_BYTES = 65536
_SIGNATURES = {"Frame": "suuay", "Brightest": "sy", "Focus": "asb(ii)", "Windows": "a(asa(ii)bbb)"}


class Feed:
    """Calls `on_signal` with each packet's name and body.

    Only `far_end` crosses the bus. A monitor of the bus gets a copy, but cannot read what is sent there.
    """

    def __init__(self, on_signal: Callable[[str, Any], None]) -> None:
        self._socket, self.far_end = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._socket.setblocking(False)
        self._on_signal = on_signal
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(self._socket, self._read)

    def close(self) -> None:
        if self._socket.fileno() >= 0:
            self._loop.remove_reader(self._socket)
        self._socket.close()
        self.far_end.close()

    def _read(self) -> None:
        try:
            packet = self._socket.recv(_MOST_BYTES)
        except BlockingIOError:
            return
        except OSError:
            packet = b""
        if not packet:
            self.close()
        elif signal := parse(packet):
            self._on_signal(*signal)


def parse(packet: bytes) -> tuple[str, Any] | None:
    """A packet is one D-Bus signal. Gives None for anything else."""
    try:
        message = Message.from_buffer(packet)
        member, signature = (
            message.header.fields[key] for key in (HeaderFields.member, HeaderFields.signature)
        )
        return (member, message.body) if _SIGNATURES[member] == signature else None
    except Exception:  # jeepney raises whatever it runs into
        return None
