"""Finds the machine's monitors and its desktop's outputs, and knows whether they are awake."""

import asyncio
import math
from collections.abc import Callable
from functools import partial

from lumad import api, xdg
from lumad.timers import Runtime, wait_for_all
from lumadrivers.alarm import Alarm
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.logind import DelayLock
from lumadrivers.desktop import NonDesktopOutput, Output
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.session import DesktopSession
from lumadrivers.errors import Asleep, DriverError, NoAccess
from lumadrivers.login import LoginWatcher
from lumadrivers.monitors import Answer, Monitor, finder
from lumadrivers.problems import Why

_ANSWER_PATIENCE_S = 0.3  # a later answer counts too, but nobody waits for it
_RETRY_DELAYS_S = (0.5, 1.0, 2.0, 4.0, 8.0, 16.0)  # for a monitor that is slow to wake


class Discovery:
    """Calls `on_change` when the answers may have changed, and `on_wake` when a blanked screen is lit."""

    def __init__(
        self,
        runtime: Runtime,
        on_change: Callable[[], None] = lambda: None,
        on_wake: Callable[[], None] = lambda: None,
        on_moved: Callable[[str], None] = lambda device: None,
        service_bus: Connection | None = None,
        on_desktop_lost: Callable[[], None] = lambda: None,
    ) -> None:
        self.why_no_monitors: Why = ""
        self.finding = finder.Finding()
        self._runtime = runtime
        self._on_change = on_change
        lock = DelayLock("lumad", "Returns the displays to their ceilings") if service_bus else None
        self.login = LoginWatcher(self._on_login, lock)
        self._in_front = True
        self._desktop_asleep = False
        self._answers: dict[str, Answer] = {}
        self._asked: set[str] = set()
        self._retry = Alarm(runtime, self._ask_again)
        self._retry_delays_s = iter(_RETRY_DELAYS_S)
        places = api.session_bus_address(), xdg.runtime_folder(), xdg.data_home()
        self.desktop = DesktopSession(
            Host(*places, service_bus, self._on_layout, on_change, on_wake, on_moved, on_desktop_lost)
        )

    def awake(self, internal: bool) -> bool:
        """Return whether such monitors may be spoken to. Workers call this too, so it does no I/O."""
        login = self.login.state
        suspended = login.suspended and not self.login.machine_waits
        return login.in_front and not (suspended or self._desktop_asleep or (internal and login.lid_closed))

    def idle_s(self) -> float:
        if self.login.state.idle:
            return math.inf
        return self.desktop.idle_s()

    def doubt_answers(self) -> None:
        """Have devices identified again, as the kernel does not see every plugging."""
        self._asked.clear()
        self._retry.cancel()
        self._retry_delays_s = iter(_RETRY_DELAYS_S)

    async def look(self) -> tuple[list[Monitor], list[Output]]:
        await wait_for_all([self.login.known], _ANSWER_PATIENCE_S)
        await self.desktop.look()
        self._look_at_desktop()
        outputs = self._find()
        if await self._ask():
            outputs = self._find()
        if self.finding.awaited and not self._retry.pending and (delay_s := next(self._retry_delays_s, None)):
            self._retry.set(delay_s)
        self._look_at_desktop()
        return self.desktop.monitors(self.finding.monitors, self.awake), outputs

    async def close(self) -> None:
        self._retry.cancel()
        await self.desktop.finish()
        self.login.close()
        self.desktop.close()

    def _find(self) -> list[Output]:
        """Look for monitors with the help of the desktop's outputs, and return those."""
        outputs = self.desktop.outputs()
        shown = [output.edid for output in outputs if output.edid]
        headsets = [output.edid for output in outputs if isinstance(output, NonDesktopOutput)]
        try:
            self.finding = finder.find(self._answers, self.awake, shown, headsets)
        except DriverError as error:
            self.why_no_monitors = error.problem
        return outputs

    def _ask_again(self) -> None:
        self._asked -= self.finding.awaited
        self._on_change()

    async def _ask(self) -> bool:
        """Ask each unknown device who it is, on its own worker. Return whether any was asked."""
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
        old = self._answers.get(device, Answer())
        if isinstance(answer, Asleep | NoAccess):  # which says nothing of what is there
            self._asked.discard(device)
            return
        self._answers[device] = (
            Answer(old.identity, old.misses + 1) if isinstance(answer, DriverError) else Answer(answer)
        )
        if self._answers[device] != old:
            self._on_change()

    def _on_login(self) -> None:
        was_in_front, self._in_front = self._in_front, self.login.state.in_front
        if self._in_front and not was_in_front:
            self.desktop.reconnect_now()
        self._on_change()

    def _on_layout(self) -> None:
        self.doubt_answers()
        self._look_at_desktop()
        self._on_change()

    def _look_at_desktop(self) -> None:
        self._desktop_asleep = self.desktop.asleep()
