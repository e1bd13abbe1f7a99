"""One change of layout is a burst of events, to be answered once."""

import asyncio
from collections.abc import Callable

_SETTLE_S = 0.05


class Settling:
    def __init__(self, callback: Callable[[], None]) -> None:
        self._callback = callback
        self._timer: asyncio.TimerHandle | None = None

    def begin(self) -> None:
        if self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(_SETTLE_S, self._end)

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _end(self) -> None:
        self._timer = None
        self._callback()
