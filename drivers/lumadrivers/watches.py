"""The kernel's news of a file and of the clock, by inotify and timerfd, which Python 3.11 lacks."""

import asyncio
import contextlib
import ctypes
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

# From inotify(7).
_ATTRIB, _CLOSE_WRITE, _MOVED_FROM, _MOVED_TO, _CREATE, _DELETE = 0x4, 0x8, 0x40, 0x80, 0x100, 0x200
_ITS_END = 0x400 | 0x800  # it is deleted, or moved
_OF_A_FOLDER = _MOVED_FROM | _MOVED_TO | _CREATE | _DELETE | _ITS_END
_OF_THE_FILE = _ATTRIB | _CLOSE_WRITE | _ITS_END
_ABSOLUTE, _CANCEL_ON_SET = 1, 2  # from timerfd_create(2)
_FLAGS = os.O_CLOEXEC | os.O_NONBLOCK

_libc = ctypes.CDLL(None)


class _Watch:
    """Owns a descriptor, and aims it anew after any news. If the kernel has given none, it hears nothing."""

    def __init__(self, descriptor: int, on_news: Callable[[], None]) -> None:
        self._descriptor, self._on_news = descriptor, on_news
        self._loop = asyncio.get_running_loop()
        if descriptor >= 0:
            self._loop.add_reader(descriptor, self._on_readable)
            self._aim()

    def close(self) -> None:
        if self._descriptor >= 0:
            self._loop.remove_reader(self._descriptor)
            os.close(self._descriptor)
            self._descriptor = -1

    def _on_readable(self) -> None:
        with contextlib.suppress(OSError):  # which is how a timer says that it was cancelled
            os.read(self._descriptor, 65536)
        self._aim()
        self._on_news()

    def _aim(self) -> None:
        raise NotImplementedError


class FileWatch(_Watch):
    """Tells when a file may have come, gone or changed. Neither the file nor its folder need exist."""

    def __init__(self, path: Path, on_change: Callable[[], None]) -> None:
        self._path = path
        self._watches: set[int] = set()
        super().__init__(_libc.inotify_init1(_FLAGS), on_change)

    def _aim(self) -> None:
        """Watch the nearest folder that exists, and the file itself, which may be a link to elsewhere."""
        before, folder = self._watches, None
        while folder != (nearest := next(filter(os.path.isdir, self._path.parents))):
            folder = nearest  # a deeper one may be made before this is watched, so look again
            before |= self._watches
            # A file that we may not read cannot be watched, so its folder tells of new permissions.
            of_folder = self._add(folder, _OF_A_FOLDER | _ATTRIB * os.path.lexists(self._path))
            of_file = self._add(self._path, _OF_THE_FILE)
            if of_file >= 0:  # it tells of its own end, and a busy folder would wake us for nothing
                self._add(folder, _OF_A_FOLDER if self._path.is_symlink() else _ITS_END)
            self._watches = {of_folder, of_file}
        for stale in before - self._watches:
            _libc.inotify_rm_watch(self._descriptor, stale)

    def _add(self, path: Path, events: int) -> int:
        return int(_libc.inotify_add_watch(self._descriptor, os.fsencode(path), events))


class ClockWatch(_Watch):
    """Tells when the wall clock is set or the machine has slept: the kernel then cancels an endless timer."""

    def __init__(self, on_jump: Callable[[], None]) -> None:
        super().__init__(_libc.timerfd_create(time.CLOCK_REALTIME, _FLAGS), on_jump)

    def _aim(self) -> None:
        never = (ctypes.c_long * 4)(0, 0, sys.maxsize, 0)  # a struct itimerspec with no interval
        _libc.timerfd_settime(self._descriptor, _ABSOLUTE | _CANCEL_ON_SET, never, None)
