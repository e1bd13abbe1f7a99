"""A call that is made later, by the event loop or in simulated time."""

from collections.abc import Callable
from typing import Protocol

_SETTLE_S = 0.05


class Cancellable(Protocol):
    def cancel(self) -> None: ...


class Clock(Protocol):
    def call_later(self, delay_s: float, callback: Callable[[], None], /) -> Cancellable: ...


class Alarm:
    """A callback with at most one timer pending."""

    def __init__(self, clock: Clock, callback: Callable[[], None]) -> None:
        self._clock = clock
        self._callback = callback
        self._timer: Cancellable | None = None

    @property
    def pending(self) -> bool:
        return self._timer is not None

    def set(self, delay_s: float) -> None:
        self.cancel()
        self._timer = self._clock.call_later(max(delay_s, 0.0), self._ring)

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _ring(self) -> None:
        self._timer = None
        self._callback()


class Settling(Alarm):
    """One change of layout is a burst of events, to be answered once."""

    def begin(self) -> None:
        if not self.pending:
            self.set(_SETTLE_S)
