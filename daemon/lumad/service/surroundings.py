"""The machine's real monitors, desktop and login state, as they are at the moment of asking."""

import asyncio
import math
import os
from collections.abc import Callable, Collection
from functools import partial

from lumad.service.runtime import Alarm, Runtime, wait_for_all
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.desktop import Desktop, Focus, Output
from lumadrivers.desktop.x11.desktop import X11Desktop
from lumadrivers.errors import Asleep, DriverError, Gone, NoAccess
from lumadrivers.login import LoginWatcher
from lumadrivers.monitors import Monitor, finder

_ANSWER_PATIENCE_S = 0.3  # a later answer counts too, but nobody waits for it
_RECONNECTS_S = (1, 2, 4, 8, 16, 32, 64)


def _nothing() -> None:
    pass


class Surroundings:
    """Calls `on_change` when the answers may have changed, and `on_wake` when a blanked screen is lit."""

    def __init__(
        self,
        runtime: Runtime,
        on_change: Callable[[], None] = _nothing,
        on_wake: Callable[[], None] = _nothing,
    ) -> None:
        self.why_no_desktop = self.why_no_monitors = ""
        self.finding = finder.Finding()
        self._runtime = runtime
        self._on_change = on_change
        self._on_wake = on_wake
        self._login = LoginWatcher(on_change)
        self._desktop: Desktop | None = None
        self._desktop_asleep = False
        self._reconnects_s = list(_RECONNECTS_S)
        self._reconnect = Alarm(runtime, self._connect)
        self._answers: dict[str, Identity] = {}
        self._asked: set[str] = set()
        self._watching: tuple[bool, Collection[float], Callable[[], None]] = (False, (), _nothing)
        self._connect()

    def awake(self, internal: bool) -> bool:
        """Whether such monitors may be spoken to. Workers call this too, so it only reads what is known."""
        login = self._login.state
        return login.in_front and not (
            login.suspended or self._desktop_asleep or (internal and login.lid_closed)
        )

    def idle_s(self) -> float:
        if self._login.state.idle:
            return math.inf
        return self._desktop.idle_s() if self._desktop else 0.0

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._watching = windows, idle_times_s, on_change
        if self._desktop:
            self._desktop.watch_user(*self._watching)

    def focus(self) -> Focus | None:
        return self._desktop.focus() if self._desktop else None

    def look_at_desktop(self) -> None:
        self._desktop_asleep = self._desktop is not None and self._desktop.asleep()

    def doubt_answers(self) -> None:
        """Monitors may have been plugged where the kernel does not see it."""
        self._asked.clear()

    async def monitors(self) -> list[Monitor]:
        await wait_for_all([self._login.known], _ANSWER_PATIENCE_S)
        self.look_at_desktop()
        try:
            self.finding = finder.find(self._answers, self.awake)
            if await self._ask():
                self.finding = finder.find(self._answers, self.awake)
        except DriverError as error:
            self.why_no_monitors = str(error)
        return self.finding.monitors

    def outputs(self) -> list[Output]:
        try:
            return self._desktop.outputs() if self._desktop else []
        except DriverError:  # the layout changed in the middle, or the server went: either is reported next
            return []

    def close(self) -> None:
        self._login.close()
        self._reconnect.cancel()
        if self._desktop:
            self._desktop.close()

    async def _ask(self) -> bool:
        """Put the finder's new questions, each on its device's worker. Tells whether there were any."""
        questions = self.finding.questions
        self._answers = {device: answer for device, answer in self._answers.items() if device in questions}
        self._asked &= questions.keys()
        answered = {device: asyncio.Event() for device in questions.keys() - self._asked if self.awake(False)}
        for device, event in answered.items():
            self._asked.add(device)
            self._runtime.submit(device, questions[device], partial(self._answered, device, event))
        await wait_for_all(list(answered.values()), _ANSWER_PATIENCE_S)
        return bool(answered)

    def _answered(self, device: str, event: asyncio.Event, answer: Identity | DriverError) -> None:
        event.set()
        old = self._answers.get(device, Identity())
        if isinstance(answer, Asleep | NoAccess):  # which says nothing of what is there
            self._asked.discard(device)
            return
        self._answers[device] = Identity() if isinstance(answer, DriverError) else answer
        if self._answers[device] != old:
            self._on_change()

    def _connect(self) -> None:
        name, first = os.environ.get("DISPLAY", ""), not self.why_no_desktop
        try:
            self._desktop = X11Desktop(name, self._on_layout, self._on_wake, self._on_desktop_lost)
        except DriverError as error:
            self.why_no_desktop = self.why_no_desktop or str(error)
            if name and isinstance(error, Gone):
                self._reconnect_later()
        else:
            self.why_no_desktop, self._reconnects_s = "", list(_RECONNECTS_S)
            if not first:
                self._desktop.watch_user(*self._watching)
                self._on_layout()

    def _reconnect_later(self) -> None:
        if self._reconnects_s:
            self._reconnect.set(self._reconnects_s.pop(0))

    def _on_layout(self) -> None:
        self.doubt_answers()
        self.look_at_desktop()
        self._on_change()

    def _on_desktop_lost(self) -> None:
        if self._desktop:
            self._desktop.close()
        self._desktop, self.why_no_desktop = None, "the X server is gone"
        self._reconnect_later()
        self._on_layout()
