"""A table reaches the screen some time after it was handed to a desktop. No flash needs to know when."""

import asyncio
from concurrent.futures import Future

PATIENCE_S = 1.0  # after which a desktop counts as hung, and the backlight goes ahead without it


class Arrival:
    def __init__(self) -> None:
        self.pending: Future[None] | None = None  # ends when all is in force, or the desktop is hung
        self._timer: asyncio.TimerHandle | None = None

    def expect(self) -> None:
        if self.pending is None:
            self.pending = Future()
            self._end_in(PATIENCE_S)

    def expect_afresh(self) -> None:
        """The desktop has answered for every earlier table, so this one gets the whole patience."""
        self.expect()
        self._end_in(PATIENCE_S)

    def end_within(self, delay_s: float) -> None:
        if self.pending and self._timer and self._timer.when() > asyncio.get_running_loop().time() + delay_s:
            self._end_in(delay_s)

    def end(self) -> None:
        pending, self.pending = self.pending, None
        if pending and self._timer:
            self._timer.cancel()
            asyncio.get_running_loop().call_soon(pending.set_result, None)  # its callbacks are the service's

    def _end_in(self, delay_s: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(delay_s, self.end)
