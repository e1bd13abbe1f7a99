"""What is yet to go out on a socket that never blocks. D-Bus and Wayland both send descriptors with it."""

import array
import asyncio
import os
import socket
from collections import deque


class Outbox:
    """A part's descriptors go with its first bytes, and are then closed."""

    def __init__(self, stream: socket.socket) -> None:
        self.parts: deque[tuple[bytearray, list[int]]] = deque()
        self.blocked = False  # the socket is full, and the rest goes when it has room
        self._stream = stream
        self._loop = asyncio.get_running_loop()

    def flush(self) -> None:
        try:
            while self.parts:
                data, descriptors = self.parts[0]
                rights = socket.SOL_SOCKET, socket.SCM_RIGHTS, array.array("i", descriptors)
                del data[: self._stream.sendmsg([data], [rights] if descriptors else [])]
                close_all(descriptors)
                if not data:
                    self.parts.popleft()
        except BlockingIOError:
            if not self.blocked:
                self.blocked = True
                self._loop.add_writer(self._stream, self.flush)
            return
        except OSError:  # the reader meets the end of the stream next
            pass
        self.clear()

    def clear(self) -> None:
        """Drop what is left, and wait no more for room. Call this before the socket is closed."""
        while self.parts:
            close_all(self.parts.pop()[1])
        if self.blocked:
            self.blocked = False
            self._loop.remove_writer(self._stream)


def close_all(descriptors: list[int] | deque[int]) -> None:
    while descriptors:
        os.close(descriptors.pop())
