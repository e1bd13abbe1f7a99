"""Keeps the desk like the machine, through plugging, sleep and changes of layout."""

import asyncio
import logging
from functools import partial

from lumad.service.config import Config
from lumad.service.desk import Desk
from lumad.service.runtime import Runtime
from lumad.service.senses import Senses
from lumad.service.state import PortalTokens, State
from lumad.service.surroundings import Surroundings
from lumadrivers.bus_connection import Connection
from lumadrivers.errors import DriverError
from lumadrivers.monitors.events import DeviceEvents

_BURST_S = 0.1  # a dock brings its devices one by one

log = logging.getLogger(__name__)


class Follower:
    def __init__(self, runtime: Runtime, desk: Desk, state: State, bus: Connection) -> None:
        self._desk = desk
        self._tokens = PortalTokens(state)
        self._stale = asyncio.Event()
        self._hotplugs: set[int | None] = set()  # the connectors' numbers; None where the kernel names none
        self._woken = False
        self._task: asyncio.Task[None] | None = None
        self._surroundings = Surroundings(
            runtime, self._on_change, self._on_wake, partial(desk.backlight_event, by_key=False), bus
        )
        desk.idle_s = self._surroundings.idle_s
        self._senses = Senses(runtime, desk.automatic, self._surroundings)
        self._events: DeviceEvents | None = None
        try:
            self._events = DeviceEvents(self._on_devices, desk.backlight_event)
        except DriverError as error:
            desk.problem = str(error)

    def configure(self, config: Config) -> None:
        self._senses.configure(config.automation)
        self._surroundings.desktop.use_portal(self._tokens if config.portal else None)
        if self._task:
            self._stale.set()

    async def start(self) -> None:
        await self._arrange()
        self._task = asyncio.create_task(self._follow())

    def stop(self) -> None:
        """Follow no more. The desktop stays open, for ramps to be restored."""
        self._senses.close()
        if self._task:
            self._task.cancel()
        if self._events:
            self._events.close()

    async def close(self) -> None:
        await self._surroundings.close()

    async def _follow(self) -> None:
        while await self._stale.wait():
            await asyncio.sleep(_BURST_S)
            self._stale.clear()
            try:
                await self._arrange()
            except Exception:  # the next plug deserves its chance
                log.exception("the displays could not be arranged")

    async def _arrange(self) -> None:
        desk, surroundings = self._desk, self._surroundings
        hotplugs, woken, self._hotplugs, self._woken = self._hotplugs, self._woken, set(), False
        monitors, outputs = await surroundings.look()
        if awaited := surroundings.desktop.awaited:
            desk.automatic.expect("desktop")
        self._senses.look()
        desk.automatic.look_at_clock()  # before a display that wakes is set to what held when it fell asleep
        before = dict(desk.displays)
        desk.arrange(monitors, outputs, surroundings.desktop.why_none, surroundings.awake)
        if not awaited:
            desk.automatic.answered("desktop", "")
        desk.problem = surroundings.why_no_monitors or desk.problem
        # A hotplug that changed nothing was a monitor switched off and on, or plugged out and in at once.
        unexplained = None in hotplugs and before == desk.displays
        for display in before.values():
            number = display.pair.monitor.connector_id if display.pair.monitor else None
            if woken or unexplained or (number is not None and number in hotplugs):
                desk.doubt(display)

    def _on_change(self) -> None:
        self._desk.put_to_sleep(self._surroundings.awake)  # at once: the machine will not wait
        self._stale.set()

    def _on_wake(self) -> None:
        self._woken = True
        self._stale.set()

    def _on_devices(self, subsystem: str, connector_number: int | None) -> None:
        if subsystem == "drm":
            self._hotplugs.add(connector_number)
            self._surroundings.doubt_answers()
        elif subsystem != "usb":  # a node has come, or its permissions have changed
            self._desk.on_new_node()
        self._stale.set()
