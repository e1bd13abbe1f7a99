"""The live service's clock and workers."""

import asyncio
import contextlib
import datetime
import functools
import logging
import queue
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from lumad.control.budget import Moment
from lumadrivers.alarm import Cancellable
from lumadrivers.errors import DriverError, NoAnswer

T = TypeVar("T")

_LINGER_S = 0.5  # of a worker with nothing to do: a fade would otherwise start a thread for each step

log = logging.getLogger(__name__)


def attempt(job: Callable[[], T]) -> T | DriverError:
    try:
        return job()
    except DriverError as error:
        return error


@functools.lru_cache(maxsize=1)
def _day_of(minute: float) -> int:
    """Kept, as every event asks, and the time zone takes long to apply."""
    return datetime.date.fromtimestamp(60 * minute).toordinal()


class LiveRuntime:
    """The asyncio loop, and one thread for each device that has work to do."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._queues: dict[str, queue.SimpleQueue[Callable[[], None]]] = {}
        self._lock = threading.Lock()

    def now(self) -> Moment:
        wall_s = time.time()
        return Moment(self._loop.time(), wall_s, _day_of(wall_s // 60))

    def call_later(self, delay_s: float, callback: Callable[[], None]) -> Cancellable:
        return self._loop.call_later(delay_s, callback)

    def submit(self, device: str, job: Callable[[], T], done: Callable[[T | DriverError], None]) -> None:
        with self._lock:
            if device not in self._queues:
                self._queues[device] = queue.SimpleQueue()
                # A daemon thread, so that a call stuck in the kernel cannot keep the service from ending.
                threading.Thread(target=self._work, args=(device,), name=device, daemon=True).start()
            self._queues[device].put(functools.partial(self._run, device, job, done))

    def _run(self, device: str, job: Callable[[], T], done: Callable[[T | DriverError], None]) -> None:
        try:
            result = attempt(job)
        except Exception:
            log.exception("the driver of %s failed", device)
            result = NoAnswer(f"the driver of {device} failed", "see the service's log")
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
