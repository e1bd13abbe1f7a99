"""A runtime whose clock jumps from one event to the next, for running the service's core on simulations."""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from lumad.control.budget import Moment
from lumad.service.runtime import attempt
from lumadrivers.alarm import Cancellable
from lumadrivers.errors import DriverError

T = TypeVar("T")

_DAY_S = 86_400
_LEAST_DELAY_S = 1e-6  # as on a real clock, time has passed when a timer rings


@dataclass(order=True)
class _Event:
    due_s: float
    number: int
    callback: Callable[[], None] | None = field(compare=False)

    def cancel(self) -> None:
        self.callback = None


class SimulatedRuntime:
    """This is also the clock of simulated devices: a job's sleeps delay that job and nothing else."""

    def __init__(self, start_s: float = 20_000.25 * _DAY_S) -> None:
        self._wall_offset_s = start_s
        self._now_s = 0.0
        self._slept_s = 0.0
        self._events: list[_Event] = []
        self._numbers = itertools.count()
        self._free_s: dict[str, float] = {}

    def now(self) -> Moment:
        wall_s = self._wall_offset_s + self._now_s
        return Moment(self._now_s, wall_s, int(wall_s // _DAY_S))

    def monotonic(self) -> float:
        return self._now_s + self._slept_s

    def sleep(self, seconds: float) -> None:
        self._slept_s += seconds

    def call_later(self, delay_s: float, callback: Callable[[], None]) -> Cancellable:
        event = _Event(self._now_s + max(delay_s, _LEAST_DELAY_S), next(self._numbers), callback)
        heapq.heappush(self._events, event)
        return event

    def submit(self, device: str, job: Callable[[], T], done: Callable[[T | DriverError], None]) -> None:
        def run() -> None:
            if (wait_s := self._free_s.get(device, 0.0) - self._now_s) > 0:
                self.call_later(wait_s, run)
                return
            result = attempt(job)
            took_s, self._slept_s = self._slept_s, 0.0
            self._free_s[device] = self._now_s + took_s
            self.call_later(took_s, lambda: done(result))

        self.call_later(0, run)

    def run_for(self, seconds: float, after_each: Callable[[], None] = lambda: None) -> None:
        end_s = self._now_s + seconds
        while self._events and self._events[0].due_s <= end_s:
            event = heapq.heappop(self._events)
            if event.callback:
                self._now_s = event.due_s
                event.callback()
                after_each()
        self._now_s = end_s
