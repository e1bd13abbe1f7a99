"""Tells when a path may have come, gone or changed its permissions, by inotify."""

import asyncio
import ctypes
import os
from collections.abc import Callable
from pathlib import Path

_ATTRIB, _MOVED_TO, _CREATE, _DELETE_SELF, _MOVE_SELF = 0x4, 0x80, 0x100, 0x400, 0x800
_EVENTS = _ATTRIB | _MOVED_TO | _CREATE | _DELETE_SELF | _MOVE_SELF


class PathWatch:
    """Calls `on_change` once after each `start`. Where the user has no inotify left, it never does."""

    def __init__(self, path: Path, on_change: Callable[[], None]) -> None:
        self._path, self._on_change = path, on_change
        self._descriptor = -1

    def start(self) -> None:
        self.stop()
        libc = ctypes.CDLL(None)
        self._descriptor = libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        if self._descriptor >= 0:
            for nearest in (self._path, *self._path.parents):
                if libc.inotify_add_watch(self._descriptor, bytes(nearest), _EVENTS) >= 0:
                    break
            asyncio.get_running_loop().add_reader(self._descriptor, self._on_readable)

    def stop(self) -> None:
        if self._descriptor >= 0:
            asyncio.get_running_loop().remove_reader(self._descriptor)
            os.close(self._descriptor)
            self._descriptor = -1

    def _on_readable(self) -> None:
        self.stop()
        self._on_change()
