"""Presses the key with this code, or clicks at this x and y, by KWin's fake input.

It needs only the standard library.
"""

import os
import socket
import struct
import sys
import time
from pathlib import Path

_DISPLAY, _REGISTRY, _CALLBACK, _INPUT, _LAST_CALLBACK = range(1, 6)
_NAME = b"org_kde_kwin_fake_input"
_AUTHENTICATE, _BUTTON, _MOVE_TO, _KEY = 0, 2, 9, 10
_LEFT = 0x110


def _text(data):
    return struct.pack("I", len(data) + 1) + data + bytes(4 - len(data) % 4)


def main():
    link = socket.socket(socket.AF_UNIX)
    link.connect(str(Path(os.environ["XDG_RUNTIME_DIR"], os.environ["WAYLAND_DISPLAY"])))
    stream = link.makefile("rb")

    def send(target, opcode, *parts):
        body = b"".join(part if isinstance(part, bytes) else struct.pack("I", part) for part in parts)
        link.sendall(struct.pack("IHH", target, opcode, len(body) + 8) + body)

    def events_until(callback):
        send(_DISPLAY, 0, callback)
        while (head := struct.unpack("IHH", stream.read(8)))[0] != callback:
            yield stream.read(head[2] - 8)
        stream.read(4)

    send(_DISPLAY, 1, _REGISTRY)
    (offer,) = [body for body in events_until(_CALLBACK) if _NAME in body]
    send(_REGISTRY, 0, offer[:4], _text(_NAME), 4, _INPUT)
    send(_INPUT, _AUTHENTICATE, _text(b"test"), _text(b"test"))
    numbers = list(map(int, sys.argv[1:]))
    if clicks := len(numbers) == 2:
        send(_INPUT, _MOVE_TO, *(256 * each for each in numbers))
        time.sleep(1)  # for the window to learn that there is a pointer
    for pressed in (1, 0):
        send(_INPUT, *((_BUTTON, _LEFT) if clicks else (_KEY, *numbers)), pressed)
        time.sleep(0.2 * clicks)
    list(events_until(_LAST_CALLBACK))


if __name__ == "__main__":
    main()
