"""Turns any number of requests to a monitor into one piece of work a second."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

T = TypeVar("T")

_PACE_S = 1.0


class Batches(Generic[T]):
    """The first request is served at once. Those that come meanwhile are served together, a second later."""

    def __init__(self, serve: Callable[[list[T]], Awaitable[None]]) -> None:
        self._serve = serve
        self._waiting: list[T] = []
        self._last: asyncio.Task[None] | None = None  # which may still be waiting
        self._free_s = 0.0

    async def add(self, request: T) -> None:
        """Return when it has been served, or raise the fault of its batch."""
        self._waiting.append(request)
        if len(self._waiting) == 1 or not self._last:
            self._last = asyncio.create_task(self._serve_after(self._last))
        await asyncio.shield(self._last)

    async def _serve_after(self, earlier: asyncio.Task[None] | None) -> None:
        loop = asyncio.get_running_loop()
        if earlier:
            await asyncio.wait([earlier])
        await asyncio.sleep(self._free_s - loop.time())
        requests, self._waiting = self._waiting, []
        try:
            await self._serve(requests)
        finally:
            self._free_s = loop.time() + _PACE_S
