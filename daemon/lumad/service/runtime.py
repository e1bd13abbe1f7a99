"""Time and workers, as the service's core sees them. The live service and simulations each bring one."""

import asyncio
import contextlib
import datetime
import logging
import math
import queue
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Protocol, TypeVar

from lumad.control.budget import Moment
from lumadrivers.errors import DriverError, NoAnswer

T = TypeVar("T")

_LINGER_S = 0.5  # of a worker with nothing to do: a fade would otherwise start a thread for each step

log = logging.getLogger(__name__)


class Timer(Protocol):
    def cancel(self) -> None: ...


class Runtime(Protocol):
    def now(self) -> Moment: ...

    def call_later(self, delay_s: float, callback: Callable[[], None]) -> Timer: ...

    def submit(self, device: str, job: Callable[[], T], done: Callable[[T | DriverError], None]) -> None:
        """Run a job that may block, after this device's earlier ones. `done` gets its result or its error."""


class Alarm:
    """A callback with at most one timer pending."""

    def __init__(self, runtime: Runtime, callback: Callable[[], None]) -> None:
        self._runtime = runtime
        self._callback = callback
        self._timer: Timer | None = None

    @property
    def pending(self) -> bool:
        return self._timer is not None

    def set(self, delay_s: float) -> None:
        self.cancel()
        self._timer = self._runtime.call_later(max(delay_s, 0.0), self._ring)

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _ring(self) -> None:
        self._timer = None
        self._callback()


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


async def wait_for_all(events: list[asyncio.Event], most_s: float) -> None:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(most_s):
            for event in events:
                await event.wait()


def attempt(job: Callable[[], T]) -> T | DriverError:
    try:
        return job()
    except DriverError as error:
        return error


class LiveRuntime:
    """The asyncio loop, and one thread for each device that has work to do."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._queues: dict[str, queue.SimpleQueue[Callable[[], None]]] = {}
        self._lock = threading.Lock()

    def now(self) -> Moment:
        return Moment(self._loop.time(), time.time(), datetime.date.today().toordinal())

    def call_later(self, delay_s: float, callback: Callable[[], None]) -> Timer:
        return self._loop.call_later(delay_s, callback)

    def submit(self, device: str, job: Callable[[], T], done: Callable[[T | DriverError], None]) -> None:
        with self._lock:
            if device not in self._queues:
                self._queues[device] = queue.SimpleQueue()
                # A daemon thread, so that a call stuck in the kernel cannot keep the service from ending.
                threading.Thread(target=self._work, args=(device,), name=device, daemon=True).start()
            self._queues[device].put(partial(self._run, device, job, done))

    def _run(self, device: str, job: Callable[[], T], done: Callable[[T | DriverError], None]) -> None:
        try:
            result = attempt(job)
        except Exception:
            log.exception("the driver of %s failed", device)
            result = NoAnswer(f"the driver of {device} failed: see the service's log")
        with contextlib.suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(done, result)

    def _work(self, device: str) -> None:
        jobs = self._queues[device]
        while True:
            try:
                work = jobs.get(timeout=_LINGER_S)
            except queue.Empty:
                with self._lock:
                    if jobs.empty():
                        del self._queues[device]
                        return
            else:
                work()
