"""Idleness, from Mutter's IdleMonitor: GNOME has no Wayland protocol for it."""

import asyncio
import contextlib
from collections.abc import Callable, Collection
from typing import Any

from jeepney import DBusAddress

from lumadrivers.bus.link import BusLink
from lumadrivers.desktop import OnUser
from lumadrivers.errors import DriverError

DIMS_AFTER_S = 9.0  # GNOME dims after half the time until blanking, and after 10 s at the least

_NAME = "org.gnome.Mutter.IdleMonitor"
_MONITOR = DBusAddress("/org/gnome/Mutter/IdleMonitor/Core", _NAME, _NAME)


class MutterIdle:
    """The time is known from the watches that have fired. None does while a film inhibits idleness."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._link: BusLink | None = None
        self._task: asyncio.Task[None] | None = None
        self._wanted_s: Collection[float] = ()
        self._on_change: Callable[[], None] = lambda: None
        self._times_s: dict[int, float] = {}  # of each watch
        self._fired_s: dict[int, float] = {}  # a watch can fire before the call that made it has returned
        self._awaiting: OnUser | None = None
        self._watches_return = False

    def idle_s(self) -> float:
        now_s = asyncio.get_running_loop().time()
        passed = self._times_s.keys() & self._fired_s.keys()
        return max((self._times_s[each] + (now_s - self._fired_s[each]) for each in passed), default=0.0)

    def watch(self, idle_times_s: Collection[float], on_change: Callable[[], None]) -> None:
        """Watches belong to the connection that made them, and end with it."""
        self.close()
        self._wanted_s, self._on_change, self._times_s, self._fired_s = idle_times_s, on_change, {}, {}
        self._watches_return = False
        self._link = BusLink(self._address, [_NAME], [], self._on_message)
        self._task = asyncio.create_task(self._subscribe(self._link))

    def await_user(self, tell: OnUser) -> None:
        """A watch for the user's return fires once, and heeds no inhibitor."""
        self._awaiting = tell
        if self._task and self._task.done():
            self._watch_for_input()

    def close(self) -> None:
        if self._link and self._task:
            self._task.cancel()
            self._link.close()

    async def _subscribe(self, link: BusLink) -> None:
        await link.trust(_NAME)
        with contextlib.suppress(DriverError):
            for time_s in {DIMS_AFTER_S, *self._wanted_s}:
                (watch,) = await link.call(_MONITOR, "AddIdleWatch", "t", round(time_s * 1000))
                self._times_s[watch] = time_s
        self._watch_for_input()
        self._on_change()

    def _watch_for_input(self) -> None:
        if self._link and self._times_s and self._awaiting:
            self._watch_for_return(self._link)
            asyncio.get_running_loop().call_soon(self._awaiting, False)

    def _watch_for_return(self, link: BusLink) -> None:
        if not self._watches_return:
            self._watches_return = True
            link.tell(_MONITOR, "AddUserActiveWatch")

    def _on_message(self, member: str, body: Any) -> None:
        if member == "NameOwnerChanged":
            self.watch(self._wanted_s, self._on_change)
        elif self._link and member == "WatchFired":
            subscribed = self._task is not None and self._task.done()
            if subscribed and body[0] not in self._times_s:  # so it is the watch for the user's return
                self._fired_s.clear()
                tell, self._awaiting, self._watches_return = self._awaiting, None, False
                if tell:
                    tell(True)
            else:
                self._watch_for_return(self._link)
                self._fired_s[body[0]] = asyncio.get_running_loop().time()
            self._on_change()
