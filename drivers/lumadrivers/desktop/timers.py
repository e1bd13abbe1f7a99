"""Calls that are made later, on the event loop."""

import asyncio
from collections.abc import Callable

_SETTLE_S = 0.05


class Timer:
    """It holds one call at most, so setting it again replaces the last."""

    def __init__(self, callback: Callable[[], None]) -> None:
        self._callback = callback
        self._handle: asyncio.TimerHandle | None = None

    @property
    def pending(self) -> bool:
        return self._handle is not None

    def set(self, delay_s: float) -> None:
        self.cancel()
        self._handle = asyncio.get_running_loop().call_later(max(delay_s, 0), self._end)

    def cancel(self) -> None:
        if self._handle:
            self._handle.cancel()
        self._handle = None

    def _end(self) -> None:
        self._handle = None
        self._callback()


class Settling(Timer):
    """One change of layout is a burst of events, to be answered once."""

    def begin(self) -> None:
        if not self.pending:
            self.set(_SETTLE_S)
