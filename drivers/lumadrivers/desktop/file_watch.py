"""Tells when a file may have changed, by inotify, which the standard library lacks."""

import asyncio
import ctypes
import os
from collections.abc import Callable
from pathlib import Path

# From inotify(7).
_ATTRIB, _CLOSE_WRITE, _MOVED_FROM, _MOVED_TO, _CREATE, _DELETE = 0x4, 0x8, 0x40, 0x80, 0x100, 0x200
_DELETE_SELF, _MOVE_SELF = 0x400, 0x800
_OF_A_FOLDER = _MOVED_FROM | _MOVED_TO | _CREATE | _DELETE | _DELETE_SELF | _MOVE_SELF
_OF_THE_FILE = _ATTRIB | _CLOSE_WRITE | _DELETE_SELF | _MOVE_SELF


class FileWatch:
    """Neither the file nor its folder need exist. A user who is out of inotify's instances hears nothing."""

    def __init__(self, path: Path, on_change: Callable[[], None]) -> None:
        self._path = path
        self._on_change = on_change
        self._libc = ctypes.CDLL(None)
        self._loop = asyncio.get_running_loop()
        self._watches: set[int] = set()
        self._fd: int = self._libc.inotify_init1(os.O_CLOEXEC | os.O_NONBLOCK)
        if self._fd >= 0:
            self._loop.add_reader(self._fd, self._on_events)
            self._aim()

    def close(self) -> None:
        if self._fd >= 0:
            self._loop.remove_reader(self._fd)
            os.close(self._fd)
            self._fd = -1

    def _on_events(self) -> None:
        os.read(self._fd, 65536)
        self._aim()
        self._on_change()

    def _aim(self) -> None:
        """Watch the nearest folder that exists, and the file itself, which may be a link to elsewhere."""
        before, folder = self._watches, None
        while folder != (nearest := next(filter(os.path.isdir, self._path.parents))):
            folder = nearest  # a deeper one may be made before this is watched, so look again
            before |= self._watches
            self._watches = {self._add(folder, _OF_A_FOLDER), self._add(self._path, _OF_THE_FILE)}
        for stale in before - self._watches:
            self._libc.inotify_rm_watch(self._fd, stale)

    def _add(self, path: Path, events: int) -> int:
        return int(self._libc.inotify_add_watch(self._fd, os.fsencode(path), events))
