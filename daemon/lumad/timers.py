"""Time and workers, as the shells see them. The live service and simulations each bring a Runtime."""

import asyncio
import contextlib
import math
from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

from lumad.control.budget import Moment
from lumadrivers.alarm import Alarm, Clock
from lumadrivers.errors import DriverError

T = TypeVar("T")


class Runtime(Clock, Protocol):
    def now(self) -> Moment: ...

    def submit(self, device: str, job: Callable[[], T], done: Callable[[T | DriverError], None]) -> None:
        """Run a job that may block, after this device's earlier ones. `done` gets its result or its error."""


class Throttle:
    """Runs a callback at most once in an interval, and always once after the last request."""

    def __init__(self, runtime: Runtime, interval_s: float, callback: Callable[[], None]) -> None:
        self._runtime = runtime
        self.interval_s = interval_s
        self._callback = callback
        self._alarm = Alarm(runtime, self.flush)
        self._free_s = -math.inf

    def soon(self) -> None:
        if not self._alarm.pending:
            self._alarm.set(self._free_s - self._runtime.now().steady_s)

    def now_if_free(self) -> None:
        if self._runtime.now().steady_s >= self._free_s:
            self.flush()
        else:
            self.soon()

    def flush(self) -> None:
        self._alarm.cancel()
        self._callback()
        self._free_s = self._runtime.now().steady_s + self.interval_s


async def wait_for_all(events: Iterable[asyncio.Event], most_s: float) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(most_s):
            for event in events:
                await event.wait()
