"""Tells when the wall clock is set or the machine has slept, by a timerfd, which Python 3.11 lacks."""

import asyncio
import contextlib
import ctypes
import os
import sys
import time
from collections.abc import Callable

_ABSOLUTE, _CANCEL_ON_SET = 1, 2  # from timerfd_create(2)


class ClockWatch:
    """The timer never runs out. The kernel cancels it at each jump of the clock."""

    def __init__(self, on_jump: Callable[[], None]) -> None:
        self._on_jump = on_jump
        self._libc = ctypes.CDLL(None)
        self._loop = asyncio.get_running_loop()
        self._fd: int = self._libc.timerfd_create(time.CLOCK_REALTIME, os.O_CLOEXEC | os.O_NONBLOCK)
        if self._fd >= 0:
            self._loop.add_reader(self._fd, self._on_cancelled)
            self._arm()

    def close(self) -> None:
        if self._fd >= 0:
            self._loop.remove_reader(self._fd)
            os.close(self._fd)
            self._fd = -1

    def _on_cancelled(self) -> None:
        with contextlib.suppress(OSError):
            os.read(self._fd, 8)
        self._arm()
        self._on_jump()

    def _arm(self) -> None:
        never = (ctypes.c_long * 4)(0, 0, sys.maxsize, 0)  # a struct itimerspec with no interval
        self._libc.timerfd_settime(self._fd, _ABSOLUTE | _CANCEL_ON_SET, never, None)
