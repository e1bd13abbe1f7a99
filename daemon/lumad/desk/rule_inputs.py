"""Watches the battery, the windows, idleness and the room's light, as far as the config needs them."""

import asyncio
from dataclasses import replace

from lumad.automation.rules import IDLENESS, PLACES, POWER, WINDOWS, Facts, Shown
from lumad.config.automation import AutomationConfig
from lumad.desk.desk import Desk
from lumad.desk.discovery import Discovery
from lumad.desk.room import open_sensor
from lumad.desk.room.sensor import AWAY_S, COVERED, Presence, Sensor
from lumad.store.devices import ROOM_SENSOR, sensor_path
from lumadrivers.alarm import Alarm
from lumadrivers.bus.system import PropertyWatcher
from lumadrivers.desktop.windows import Stack
from lumadrivers.problems import Kind, Problem, Why

_UPOWER = "org.freedesktop.UPower"
_DESKTOP_PATIENCE_S = 5.0  # after a start, in which no focus and no idle time may mean no answer yet
_SETTLE_S = 0.05  # between two windows, a desktop may say that none has the focus


class RuleInputs:
    def __init__(self, desk: Desk, discovery: Discovery) -> None:
        self._desk = desk
        self._discovery = discovery
        self._on_battery: bool | None = None  # None while UPower is silent
        self._awaited = {WINDOWS, IDLENESS, PLACES}
        self._patience = Alarm(desk.services.runtime, self.look)
        self._patience.set(_DESKTOP_PATIENCE_S)
        self._power: PropertyWatcher | None = None
        self._sensor: Sensor | None = None
        self._sensor_named: tuple[str, int, bool | None] | None = None
        self._wants_focus = self._wants_places = self._needs_power = self._lacks_power = False
        self._settling = Alarm(desk.services.runtime, self.look)
        self._first_login = asyncio.create_task(self._await_login())

    def configure(self, config: AutomationConfig) -> None:
        self._needs_power = any(rule.on_battery is not None for rule in config.rules)
        if not self._power:  # mode `auto` learns the battery too
            corrections = self._desk.services.store.corrected()
            if self._needs_power or any(each.occasion.on_battery for each in corrections):
                self._desk.tracker.expect("power")
            self._power = PropertyWatcher(_UPOWER, self._on_power)
        self._tell_of_power()
        if ambient := config.ambient:
            path = sensor_path(self._desk.services.store.devices, ROOM_SENSOR, ambient.sensor)
            ambient = replace(ambient, sensor=path)
        wanted = (ambient.sensor, ambient.baud, ambient.in_lid) if ambient else None
        if wanted != self._sensor_named:
            if self._sensor:
                self._sensor.close()
            runtime, self._sensor_named = self._desk.services.runtime, wanted
            self._sensor = open_sensor(runtime, ambient, self._on_light, self._on_due) if ambient else None
            self._desk.set_problem("light", "")
            if ambient:
                self._desk.tracker.expect("light")
        self._wants_focus = any(rule.asks_of_focus for rule in config.rules)
        self._wants_places = any(rule.place for rule in config.rules)
        idle_times_s = {rule.idle_s for rule in config.rules if rule.idle_s}
        if ambient and ambient.is_camera:
            idle_times_s.add(AWAY_S)
        self._discovery.desktop.watch_user(self._wants_focus, idle_times_s, self.look)
        self._discovery.desktop.watch_windows(self._on_windows if self._wants_places else None)
        self.look()

    def look(self) -> None:
        """Call this after any news of the session."""
        discovery = self._discovery
        focus = discovery.desktop.focus() if self._wants_focus else None
        stack = discovery.desktop.windows() if self._wants_places else None
        blind = (self._wants_focus or self._wants_places) and discovery.desktop.why_no_focus
        self._desk.set_problem(
            "windows",
            Problem.of(blind).leading_to("rules cannot see the focused window", Kind.NO_FOCUS)
            if blind
            else "",
        )
        names, idle_s = focus.names if focus else (), discovery.idle_s()
        answers = {WINDOWS: bool(focus), IDLENESS: idle_s > 0, PLACES: stack is not None}
        self._awaited = {each for each in self._awaited if self._patience.pending and not answers[each]}
        unheard = sum(self._awaited, POWER * (self._on_battery is None))
        fullscreen = bool(focus and focus.fullscreen)
        places = self._on_displays(stack or ())
        self._desk.tracker.see(Facts(bool(self._on_battery), names, fullscreen, idle_s, unheard, *places))
        if self._sensor:
            login, awake = discovery.login.state, discovery.awake(False)
            gone = login.locked or login.suspended or login.shutting_down or idle_s >= AWAY_S
            known = discovery.login.known.is_set()
            self._sensor.follow(
                Presence(awake, awake and known and not gone, login.lid_closed if known else None)
            )

    def close(self) -> None:
        self._first_login.cancel()
        self._patience.cancel()
        self._settling.cancel()
        for source in (self._power, self._sensor):
            if source:
                source.close()
        self._sensor = None  # the desktop may yet have news, which must not open a camera

    async def _await_login(self) -> None:
        """An open lid is no change from the defaults, so nothing else tells of it."""
        await self._discovery.login.known.wait()
        if self._sensor:
            self.look()

    def _on_windows(self) -> None:
        self._settling.set(_SETTLE_S)

    def _on_displays(self, stack: Stack) -> tuple[tuple[Shown, ...], frozenset[str]]:
        """Return the visible windows, and the displays. An output that is not lumad's goes by its name."""
        runners = self._desk.runners.values()
        ids = {name: each.pair.id for each in runners for name in each.pair.output_names}
        dark = {each.pair.id for each in runners if each.display.asleep}
        windows = (
            Shown(each.names, displays, each.focused, each.fullscreen)
            for each in stack
            if (displays := frozenset(ids.get(name, name) for name in each.outputs) - dark)
        )
        return tuple(windows), frozenset(ids.values())

    def _on_power(self, properties: dict[str, object] | None) -> None:
        self._lacks_power = properties is None
        self._on_battery = None if properties is None else properties.get("OnBattery") is True
        self.look()
        self._tell_of_power()
        self._desk.tracker.answered("power")

    def _tell_of_power(self) -> None:
        lack = Problem("rules cannot see the battery: UPower is not running", kind=Kind.NO_BATTERY)
        self._desk.set_problem("power", lack if self._needs_power and self._lacks_power else "")

    def _on_due(self) -> None:
        """The time that the proxy took to answer must not count against its first reading."""
        if self._desk.tracker.waiting:
            self._desk.tracker.expect("light")

    def _on_light(self, lux: float | None, why: Why) -> None:
        self._desk.tracker.see_lux(lux, covered=why == COVERED)
        self._desk.set_problem(
            "light", why and Problem.of(why).leading_to("no ambient light", Kind.NO_AMBIENT_LIGHT)
        )
        self._desk.tracker.answered("light")
