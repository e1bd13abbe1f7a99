"""Which windows sway shows, by its own socket.

wlr-foreign-toplevel knows of no workspace, and before 1.10 sway says there that a hidden window is still on
its output.
"""

import asyncio
import contextlib
import json
import os
import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from lumadrivers.desktop.wayland.connection import peer_of
from lumadrivers.desktop.windows import Stack, Window, distinct

_HEAD = struct.Struct("=6sII")
_SUBSCRIBE, _GET_TREE, _IS_EVENT = 2, 4, 1 << 31
_NO_NEWS = ("title", "mark", "urgent", "rename")


class SwayWindows:
    """`stack` stays None under any other compositor. `peer` is the compositor's process and user."""

    def __init__(self, folder: Path, peer: tuple[int, int], on_change: Callable[[], None]) -> None:
        self.stack: Stack | None = None
        self._peer, self._on_change = peer, on_change
        self._task = asyncio.create_task(self._find(folder))

    def close(self) -> None:
        self._task.cancel()

    async def _find(self, folder: Path) -> None:
        """A user manager's variable can be missing, or be another sway's."""
        pid, uid = self._peer
        for path in filter(None, (os.environ.get("SWAYSOCK"), str(folder / f"sway-ipc.{uid}.{pid}.sock"))):
            with contextlib.suppress(OSError, EOFError, ValueError, LookupError, TypeError):
                reader, writer = await asyncio.open_unix_connection(path)
                with contextlib.closing(writer):
                    if peer_of(writer.get_extra_info("socket")) == self._peer:
                        await self._follow(reader, writer)
        if self.stack is not None:
            self.stack = None
            self._on_change()

    async def _follow(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """A tree is newer than every event before it, so only one is asked for at a time."""
        writer.write(_message(_SUBSCRIBE, b'["window", "workspace"]') + _message(_GET_TREE))
        asking = True
        while True:
            _, length, kind = _HEAD.unpack(await reader.readexactly(_HEAD.size))
            body = json.loads((await reader.readexactly(length)).decode(errors="replace"))
            if kind == _GET_TREE:
                self.stack, asking = [*_windows(body)], False
                self._on_change()
            elif kind & _IS_EVENT and not asking and body["change"] not in _NO_NEWS:
                writer.write(_message(_GET_TREE))
                asking = True


def _message(kind: int, body: bytes = b"") -> bytes:
    return _HEAD.pack(b"i3-ipc", len(body), kind) + body


def _windows(node: dict[str, Any], output: str = "", fullscreen: bool = False) -> Iterator[Window]:
    output = node["name"] if node["type"] == "output" else output
    fullscreen |= node["type"] != "workspace" and bool(
        node.get("fullscreen_mode")
    )  # each workspace claims it
    if "visible" in node and "pid" in node:
        of_x11 = node.get("window_properties", {})
        names = distinct((node.get("app_id"), of_x11.get("class"), of_x11.get("instance")))
        yield Window(names, frozenset([output] * node["visible"]), node["focused"], fullscreen)
    for child in (*node.get("nodes", ()), *node.get("floating_nodes", ())):
        yield from _windows(child, output, fullscreen)
