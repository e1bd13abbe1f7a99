"""Keeps one runner for each display that there is, and tells each what concerns it."""

import asyncio
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from lumad import __version__
from lumad.automation.precedence import CONFIG
from lumad.config.keys import Config
from lumad.desk import heirs, lessons
from lumad.desk.ignoring import Ignored
from lumad.desk.join import join, with_kin
from lumad.desk.labels import Labels
from lumad.desk.overruling import forbid_harmed, overruled, remember_devices
from lumad.desk.sources.tracker import Tracker
from lumad.display import ceiling
from lumad.display.effects import Announce
from lumad.display.events import Command, Event, Follow, Inputs, Notice, Reconfigured, Shutdown
from lumad.display.parts.habits import Absence
from lumad.display.shell import control_change, routine_tests
from lumad.display.shell.pair import Pair
from lumad.display.shell.runner import Runner
from lumad.display.shell.services import Services
from lumad.display.status import problem_keys, status
from lumad.modes import MODES
from lumad.settings import CEILING
from lumad.store.habits import HabitRecord
from lumad.store.records import ALL_DISPLAYS, Choice, Offset
from lumad.store.retrying import keep_trying
from lumad.store.store import Store
from lumad.timers import Runtime, Throttle, wait_for_all
from lumadrivers.desktop import OnUser, Output
from lumadrivers.monitors import Monitor
from lumadrivers.problems import Kind, Problem, Why

_SAVE_INTERVAL_S = 0.05
_RECORD_BYTES = 1000


class Desk:
    """`idle_s` and `await_user` are as a desktop's, and `notify` shows a summary and a body."""

    def __init__(
        self,
        runtime: Runtime,
        config: Config,
        store: Store,
        idle_s: Callable[[], float] = lambda: 0.0,
        notify: Callable[[str, str], None] = lambda summary, body: None,
        await_user: Callable[[OnUser], None] = lambda tell: None,
    ) -> None:
        self.runners: dict[str, Runner] = {}  # by display id
        self.watchers: list[Callable[[Announce], None]] = []  # called whenever some status may have changed
        self.config = config
        self.stopping = False
        self.tracker = Tracker(runtime, config.automation, store, self._on_situation)
        self.tracker.after_power_change.append(self._look_at_panels)
        saving = Throttle(runtime, _SAVE_INTERVAL_S, store.save)
        self.services = Services(
            runtime,
            store,
            saving,
            self.tracker.now,
            idle_s,
            await_user,
            notify,
            self.announce,
            self._on_situation,
            self._lead,
            self.rearrange,
            self._tell,
        )
        self.ignored = Ignored(self.services, self.rearrange)
        self._labels = Labels((), config)
        self._problems: dict[str, Why] = {}
        self._shutdown: Shutdown | None = None
        self._locked = False
        self._output_names: dict[str, str] = {}  # by connector, as last seen
        self._arrange_again: Callable[[], None] | None = None
        keep_trying(runtime, store, self._on_situation)

    def arrange(
        self,
        monitors: Sequence[Monitor],
        outputs: Sequence[Output],
        why_no_desktop: Why = "",
        awake: Callable[[bool], bool] = lambda internal: True,
    ) -> None:
        """Keep a runner for just these displays. `awake(internal)` says whether that kind is awake."""
        if self.stopping:
            return
        plugged = self._arrange_again is not None
        if self.runners and awake(False) and all(each.display.asleep for each in self.runners.values()):
            self.tracker.on_wake()
        self._arrange_again = partial(self.arrange, monitors, outputs, why_no_desktop, awake)
        store = self.services.store
        named = self._named(join(monitors, outputs, store.display_ids))
        joined = overruled(named, self.config, store.devices.records)
        remember_devices(joined, self.config, store.devices)
        heirs.pass_on(store, joined)
        kept = self.ignored.take(
            forbid_harmed(joined, store.monitors.records), self.config, self.runners, awake
        )
        pairs = {pair.id: pair for pair in with_kin(kept)}
        self._labels = Labels(kept, self.config)
        self._let_go(pairs)
        if pairs.keys() - self.runners.keys():  # a backlight is not dimmed unless its record can be saved
            store.backlights.can_save(_RECORD_BYTES * len(pairs))
        self.runners = {
            key: self.runners.get(key)
            or Runner(self.services, pair, self.config.for_display(pair.names), self.inputs(pair))
            for key, pair in pairs.items()
        }
        self.put_to_sleep(awake)
        for key, runner in self.runners.items():
            # A section may go by the name of an output, which can come later than its monitor.
            names = pairs[key].names
            if (
                names != runner.pair.names
                and (own := self.config.for_display(names)) != runner.display.config
            ):
                runner.send(Reconfigured(own, self.inputs(pairs[key])))
            runner.attach(pairs[key], why_no_desktop, plugged)
            if runner.display.asleep and awake(runner.pair.internal):
                runner.send(Notice.WAKE)
        self._on_situation()  # a rule may know a display by a name that it has only just got

    @property
    def unbounded_nits(self) -> float:
        """The brightness of the brightest display, if no range had an end and every step were taken."""
        displays = [runner.display for runner in self.runners.values()]
        return max(
            (
                ceiling.unbounded_nits(display)
                * math.prod(each.ratio for each in display.steps if isinstance(each, Follow))
                for display in [each for each in displays if not each.dark] or displays
            ),
            default=0.0,
        )

    @property
    def measuring(self) -> bool:
        return any(runner.display.hold for runner in self.runners.values())

    def reconfigure(self, config: Config) -> None:
        self.config = config
        self.tracker.configure(config.automation)
        for runner in self.runners.values():
            runner.send(Reconfigured(config.for_display(runner.pair.names), self.inputs(runner.pair)))
        self.rearrange()

    def rearrange(self) -> None:
        """Choose each display's drivers anew, as the config or what is learnt of a monitor has changed."""
        if self._arrange_again:
            self._arrange_again()

    def put_to_sleep(self, awake: Callable[[bool], bool]) -> None:
        """Waking is left to `arrange`, as anything may have been plugged meanwhile."""
        for runner in self.runners.values():
            if not runner.display.asleep and not awake(runner.pair.internal):
                runner.send(Notice.SLEEP)

    def prepare_for(self, shutdown: Shutdown | None, locked: bool = False) -> None:
        if (shutdown, locked) != (self._shutdown, self._locked):
            self._shutdown, self._locked = shutdown, locked
            self._on_situation()

    def backlight_event(self, device: str, by_key: bool) -> None:
        for runner in self.runners.values():
            if runner.backlight and device in runner.backlight.device:
                runner.send(Notice.BACKLIGHT_KEY if by_key else Notice.BACKLIGHT_WRITTEN_TO)

    def selected(self, target: str) -> list[Runner]:
        """`target` is a display's id, or ALL_DISPLAYS."""
        return [runner for key, runner in self.runners.items() if target in (key, ALL_DISPLAYS)]

    def inputs(self, pair: Pair) -> Inputs:
        store, tracker = self.services.store, self.tracker
        tracker.now()  # if the clock has been set back, this first moves the stored times with it
        chosen = store.choice_for(pair.id), store.lessons_for(pair.id)
        advice = tracker.advice(pair.names, self._labels.for_rules.get(pair.id, ""))
        unrecorded = bool(store.backlights.write_problem)
        linked, own = self.config.linked, ("", pair.id)
        others = any(key != pair.id and not runner.display.asleep for key, runner in self.runners.items())
        return Inputs(
            *(*chosen, advice, self.config.automation, tracker.waiting, self._shutdown, unrecorded),
            corrections=tuple(each for each in store.corrected() if linked or each.occasion.display in own),
            offset=store.offsets.records.get(pair.id, Offset()),
            room=tracker.room,
            on_battery=tracker.on_battery,
            alone=not (linked and others),
            locked=self._locked,
        )

    def set_problem(self, topic: str, problem: Why) -> None:
        """An empty problem clears the topic."""
        if problem != self._problems.get(topic, ""):
            self._problems[topic] = problem
            self.announce()

    def display_status(self, runner: Runner) -> dict[str, Any]:
        now = self.services.runtime.now()
        found = status(runner.display, now.day)
        stored = self.services.store.calibrations.records.get(runner.pair.id)
        due_s, of_tests = routine_tests.standing(runner.display, stored, now.wall_s)
        store, pair = self.services.store, runner.pair
        of_records = [*control_change.hints(store, pair), *heirs.hints(store, pair)]
        return found | {
            "verify_due": due_s,
            "night": self.tracker.night.kelvin_for(runner.pair.names),
            "hints": [*found["hints"], *of_tests, *of_records],
        }

    def status(self) -> dict[str, Any]:
        """The keys are those of api.DAEMON_FIELDS."""
        found = [Problem.of(each) for each in self._problems.values() if each] + self._labels.problems
        displays = [runner.display for runner in self.runners.values()]
        most_nits = max((each.model.calibrated.high_nits for each in displays), default=0.0)
        omitted = [Problem(each, kind=Kind.BAD_CONFIG) for each in self.config.problems]
        return {
            "paused": bool(self.runners) and all(runner.display.paused for runner in self.runners.values()),
            **problem_keys([*found, *omitted, *self.config.automation.notes, *self.services.store.problems]),
            "presets": list(self.config.automation.presets),
            "preset_applied": bool(self.services.store.presets.records),
            "modes": list(MODES),
            "lux": None if self.tracker.lux is None else round(self.tracker.lux, 1),
            "brightness": round(min(self.unbounded_nits, most_nits), 2),
            **lessons.status(self.services.store, displays, self.config.start_levels),
            "night": self.tracker.night.status([each.pair.names for each in self.runners.values()]),
            "version": __version__,
        }

    def announce(self, kind: Announce = Announce.NEWS) -> None:
        for watcher in list(self.watchers):
            watcher(kind)

    async def until(self, condition: Callable[[], bool], most_s: float) -> bool:
        """Wait for a condition on the status, and return whether it came in time and before a stop."""
        met = asyncio.Event()

        def check(_kind: Announce = Announce.NEWS) -> None:
            if self.stopping or condition():
                met.set()

        self.watchers.append(check)
        try:
            check()
            await wait_for_all([met], most_s)
        finally:
            self.watchers.remove(check)
        return met.is_set() and not self.stopping

    def stop(self, done: Callable[[], None]) -> None:
        """Restore every display. If that takes too long, call `abandon`."""
        self.stopping = True
        self.services.saving.flush()
        self.announce()
        left = {*self.runners, ALL_DISPLAYS}

        def stopped(key: str) -> None:
            left.remove(key)
            if not left:
                done()

        for key, runner in self.runners.items():
            runner.stop(partial(stopped, key))
        stopped(ALL_DISPLAYS)

    def abandon(self) -> None:
        for runner in self.runners.values():
            runner.close()

    def _named(self, pairs: Sequence[Pair]) -> list[Pair]:
        """A monitor keeps the section of its output while that is off, as at a logout or a plugging."""
        shown = {pair.connector: pair.output.name for pair in pairs if pair.output and pair.monitor}
        taken = {pair.output.name for pair in pairs if pair.output}
        self._output_names = {
            key: name for key, name in self._output_names.items() if name not in taken
        } | shown
        return [replace(pair, former_output=self._output_names.get(pair.connector, "")) for pair in pairs]

    def _let_go(self, pairs: dict[str, Pair]) -> None:
        """A ramp can pass from one display to another, so all let go before any takes hold."""
        for key, runner in list(self.runners.items()):
            old, new = runner.pair, pairs.get(key)
            if old.monitor and not (new and new.monitor):
                runner.send(Notice.UNPLUGGED)
            if new and new.hdr != old.hdr:
                self._switch_hdr(self.runners.pop(key))
            elif new is None or new.connector != old.connector:
                self.runners.pop(key).close()
            elif new.ramp != old.ramp:
                runner.release_ramp()

    def _switch_hdr(self, runner: Runner) -> None:
        """Other controls take over, and keep the ceiling. A laptop's backlight may act in HDR too."""
        display = runner.display
        if display.preferences.ceiling.source == CONFIG:  # it follows from this backlight alone
            self.services.store.choose(runner.pair.id, Choice.of({CEILING.name: display.ceiling_nits}, None))
        if display.has_budget or runner.pair.hdr:
            runner.close()
        else:
            runner.stop(lambda: None)
        if not runner.pair.internal:
            habits, key = self.services.store.habits.records, runner.pair.id
            habits[key] = replace(habits.get(key, HabitRecord()), away=Absence.SWITCH.name)
            self.services.saving.soon()

    def _look_at_panels(self) -> None:
        for runner in list(self.runners.values()):
            if runner.pair.internal:
                runner.send(Notice.POWER_CHANGED)

    def _lead(self, leader_id: str, follow: Follow) -> None:
        for key, runner in list(self.runners.items()):
            if self.config.linked and key != leader_id and runner.display.follows_desk:
                runner.send(Command(self.inputs(runner.pair), step=follow))

    def _tell(self, display_id: str, event: Event) -> None:
        if runner := self.runners.get(display_id):
            runner.send(event)

    def _on_situation(self) -> None:
        for runner in list(self.runners.values()):
            if (inputs := self.inputs(runner.pair)) != runner.display.preferences.inputs:
                runner.send(inputs)
        self.announce()
