"""Updates the desk when a monitor is plugged in, the machine sleeps or the layout changes."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from functools import partial

from lumad.config import place
from lumad.config.keys import Config
from lumad.desk.desk import Desk
from lumad.desk.discovery import Discovery
from lumad.desk.rule_inputs import RuleInputs
from lumad.desk.shutdown import ShutdownWatcher
from lumad.display.events import Notice
from lumad.display.shell.runner import Runner
from lumad.store.store import PortalTokens
from lumadrivers.bus.connection import Connection
from lumadrivers.errors import DriverError
from lumadrivers.monitors import Monitor
from lumadrivers.monitors.events import DeviceEvents
from lumadrivers.watches import ClockWatch, FileWatch

_BURST_S = 0.1  # a dock brings its devices one by one

log = logging.getLogger(__name__)


class Hotplug:
    def __init__(self, desk: Desk, bus: Connection, after_change: Callable[[], None]) -> None:
        self._desk = desk
        self._after_change = after_change
        self._tokens = PortalTokens(desk.services.store)
        self._stale = asyncio.Event()
        self._hotplugs: set[int | None] = set()  # the connectors' numbers; None where the kernel names none
        self._hearing = False  # of hotplugs, which the displays have yet to be told of
        self._woken = False
        self._task: asyncio.Task[None] | None = None
        self.discovery = Discovery(
            desk.services.runtime,
            self._on_change,
            self._on_wake,
            partial(desk.backlight_event, by_key=False),
            bus,
            self._on_desktop_lost,
        )
        self._monitors: Sequence[Monitor] = ()  # as last found
        self._shutdown = ShutdownWatcher(desk, self.discovery.login, self._on_change)
        self._rule_inputs = RuleInputs(desk, self.discovery)
        self._clock_watches = ClockWatch(self._on_clock), FileWatch(place.zone_file(), self._on_clock)
        desk.tracker.after_power_change.append(self._look_at_power_saving)
        self._events: DeviceEvents | None = None
        try:
            self._events = DeviceEvents(self._on_devices, desk.backlight_event)
        except DriverError as error:
            desk.set_problem("monitors", error.problem)

    def configure(self, config: Config) -> None:
        self._rule_inputs.configure(config.automation)
        self.discovery.desktop.use_portal(self._tokens if config.portal else None)
        if self._task:
            self._stale.set()

    async def start(self) -> None:
        await self._arrange()
        self._task = asyncio.create_task(self._follow())
        self._desk.services.plugs.follow(self._news_waits)

    def stop(self) -> None:
        """Stop following the machine. The desktop stays open, so that ramps can be restored."""
        self._desk.services.plugs.follow(lambda: False)
        self._rule_inputs.close()
        self._shutdown.close()
        for watch in self._clock_watches:
            watch.close()
        if self._task:
            self._task.cancel()
        if self._events:
            self._events.close()

    async def _follow(self) -> None:
        while await self._stale.wait():
            await asyncio.sleep(_BURST_S)
            self._stale.clear()
            self._hearing = bool(self._hotplugs)
            try:
                await self._arrange()
            except Exception:  # the next plug deserves its chance
                log.exception("the displays could not be arranged")
            self._hearing = False
            self._after_change()

    def _news_waits(self) -> bool:
        """Workers call this, so it looks at the three places in the order in which news passes them."""
        return bool((self._events and self._events.unread()) or self._hotplugs or self._hearing)

    async def _arrange(self) -> None:
        desk, discovery = self._desk, self.discovery
        hotplugs, woken, self._hotplugs, self._woken = self._hotplugs, self._woken, set(), False
        monitors, outputs = await discovery.look()
        if awaited := discovery.desktop.awaited:
            desk.tracker.expect("desktop")
        self._rule_inputs.look()
        desk.tracker.see_night_light(discovery.desktop.night_light_on)
        desk.tracker.look_at_clock()  # before a display that wakes is set to what held when it fell asleep
        if _power_savings(monitors) != _power_savings(self._monitors):
            hotplugs.discard(None)  # amdgpu tells of a new level so, and no monitor has a part in that
        before, self._monitors = dict(desk.runners), monitors
        self._tell_of_blinks(monitors, hotplugs)
        desk.arrange(monitors, outputs, discovery.desktop.why_none, discovery.awake)
        self._rule_inputs.look()  # the windows may be on displays that have only now come
        if not awaited:
            desk.tracker.answered("desktop")
        if discovery.why_no_monitors:
            desk.set_problem("monitors", discovery.why_no_monitors)
        # A hotplug that changed nothing was a monitor switched off and on, or plugged out and in at once.
        unexplained = None in hotplugs and before == desk.runners
        for runner in before.values():
            if woken or unexplained or _is_named(runner, hotplugs):
                runner.send(Notice.MAYBE_POWER_CYCLED)

    def _tell_of_blinks(self, monitors: Sequence[Monitor], hotplugs: set[int | None]) -> None:
        """A monitor can be back before it was missed. A hotplug with no name is blamed only on a sole one."""
        runners, connectors = self._desk.runners.values(), {monitor.connector for monitor in monitors}
        unchanged = connectors == {each.pair.monitor.connector for each in runners if each.pair.monitor}
        wearing = [each for each in runners if each.display.backlight.wears]
        for runner in wearing:
            named = _is_named(runner, hotplugs) and runner.pair.connector in connectors
            if named or (None in hotplugs and unchanged and len(wearing) == 1):
                runner.send(Notice.UNPLUGGED)

    def _on_change(self) -> None:
        self._desk.put_to_sleep(self.discovery.awake)  # at once: the machine will not wait
        if not self.discovery.login.state.in_front:
            for runner in self._desk.runners.values():
                runner.send(Notice.SEAT_TAKEN)
        self._shutdown.look()
        self._stale.set()

    def _on_desktop_lost(self) -> None:
        """There is no time for a look at the machine."""
        discovery = self.discovery
        self._shutdown.look(desktop_lost=True)
        self._desk.arrange(self._monitors, [], discovery.desktop.why_none, discovery.awake)

    def _on_clock(self) -> None:
        """Timers know nothing of a suspend, a clock that is set, or a new time zone."""
        self._desk.tracker.look_at_clock()
        self._desk.announce()

    def _look_at_power_saving(self) -> None:
        if _power_savings(self._monitors):
            self._stale.set()

    def _on_wake(self) -> None:
        self._woken = True
        self._stale.set()

    def _on_devices(self, subsystem: str, connector_number: int | None) -> None:
        if subsystem == "drm":
            self._hotplugs.add(connector_number)
            self.discovery.doubt_answers()
        elif subsystem != "usb":  # a node has come, or its permissions have changed
            for runner in self._desk.runners.values():
                runner.send(Notice.NEW_DEVICE_NODE)
        self._stale.set()


def _power_savings(monitors: Sequence[Monitor]) -> list[int]:
    return [each.power_saving for each in monitors if each.power_saving is not None]


def _is_named(runner: Runner, hotplugs: set[int | None]) -> bool:
    number = runner.pair.monitor.connector_id if runner.pair.monitor else None
    return number is not None and number in hotplugs
