"""Tells the user once of each test that is overdue."""

import asyncio
import contextlib

from lumad.desk.desk import Desk
from lumad.store.records import Reminder
from lumadrivers.alarm import Alarm
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.notifications import NO_END, notification
from lumadrivers.errors import DriverError

_LONGEST_REST_S = 3600.0  # timers count no time in suspend
_FIRST_RETRY_S = 5.0  # at login, the notifications' server may come after the service
_PATIENCE_S = 60.0


class Reminders:
    def __init__(self, bus: Connection, desk: Desk) -> None:
        self._bus, self._desk = bus, desk
        self._file = desk.services.store.reminders
        self._dues: dict[str, float] = {}
        self._alarm = Alarm(desk.services.runtime, self._look)
        self._telling: asyncio.Task[None] | None = None
        self._retry_s = _FIRST_RETRY_S

    def follow(self, dues: dict[str, float]) -> None:
        """Take the time at which each display's test is due, by its id."""
        if dues != self._dues:
            self._dues = dues
            self._alarm.set(0)

    def _look(self) -> None:
        now_s = self._desk.services.runtime.now().wall_s
        untold = {
            key: due_s for key, due_s in self._dues.items() if self._file.records.get(key) != Reminder(due_s)
        }
        overdue = {key: due_s for key, due_s in untold.items() if due_s <= now_s}
        if overdue and not self._telling:
            self._desk.announce()  # as the status has a new line
            self._telling = asyncio.create_task(self._tell(overdue))
        elif untold and not overdue:
            self._alarm.set(min(min(untold.values()) - now_s, _LONGEST_REST_S))

    async def _tell(self, overdue: dict[str, float]) -> None:
        """One that no server has taken is tried again, ever more rarely."""
        from lumad.display.shell import notices  # only now, as it loads the user's language

        for key, due_s in overdue.items():
            if runner := self._desk.runners.get(key):
                summary, body = notices.overdue(runner.display, due_s)
                with contextlib.suppress(DriverError):
                    message = notification(summary, body, "lumad", time_ms=NO_END)
                    if not (await self._bus.ask(message, _PATIENCE_S)).error:
                        self._file.records[key] = Reminder(due_s)
        self._file.save()
        self._telling = None
        self._alarm.set(self._retry_s)
        self._retry_s = min(2 * self._retry_s, _LONGEST_REST_S)
