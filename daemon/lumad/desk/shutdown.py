"""Brings every display to its ceiling before the devices go: at a logout, a shutdown and a sleep."""

import asyncio
from collections.abc import Callable

from lumad.desk.desk import Desk
from lumad.display.events import Shutdown
from lumadrivers.login import LoginWatcher

_WAIT_S = 3.0  # well under the 5 s for which logind waits


class ShutdownWatcher:
    """`on_done` is called when the displays have had their last writes, and the machine may go down."""

    def __init__(self, desk: Desk, login: LoginWatcher, on_done: Callable[[], None]) -> None:
        self._desk = desk
        self._login = login
        self._on_done = on_done
        self._desktop_lost = False
        self._task: asyncio.Task[None] | None = None

    def look(self, desktop_lost: bool = False) -> None:
        """Nothing announces a logout. Its first sign is the end of the desktop, and the devices go next."""
        self._desktop_lost |= desktop_lost
        state = self._login.state
        if state.shutting_down or self._desktop_lost:
            self._desk.prepare_for(Shutdown.FOR_GOOD)
        else:
            self._desk.prepare_for(Shutdown.FOR_SLEEP if state.suspended else None, state.locked)
        if (self._desktop_lost or self._login.machine_waits) and not self._task:
            self._task = asyncio.create_task(self._let_go_after_writes())

    def close(self) -> None:
        if self._task:
            self._task.cancel()

    async def _let_go_after_writes(self) -> None:
        desk = self._desk
        await desk.until(lambda: all(each.display.writes_done for each in desk.runners.values()), _WAIT_S)
        self._task, self._desktop_lost = None, False
        self._login.let_go()
        self._on_done()
