"""Keeps what the rules, the schedule and ambient light have to say up to date."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from lumad.automation.ambient import Level
from lumad.automation.precedence import RULE, Claim, Claims, Situation
from lumad.automation.rules import IDLENESS, POWER, WINDOWS, Facts, Rule
from lumad.automation.schedule import Stretch, Timetable
from lumad.config.automation import AutomationConfig
from lumad.control.budget import Moment
from lumad.store.onsets import ROOM, Onset
from lumad.store.store import Store
from lumad.timers import Alarm, Runtime

# Timers count no time in suspend, and nothing tells of a new time zone or a clock that is set.
_LONGEST_REST_S = 60.0
_AMBIENT_TICK_S = 0.25
_PATIENCE_S = 2.0


class SituationTracker:
    """Calls `on_change` whenever `situation` or `waiting` may answer differently.

    The time from which a rule has held, and from which the room has had its light, is stored. It stands until
    the rule is seen to end, or the light to differ. So neither a restart nor a silent source beats a command.
    """

    def __init__(
        self, runtime: Runtime, config: AutomationConfig, store: Store, on_change: Callable[[], None]
    ) -> None:
        self._runtime = runtime
        self._config = config
        self._on_change: Callable[[], None] = lambda: None
        self._store = store
        self._clock_offset_s = -math.inf
        self._awaited: set[str] = set()
        self._patience = Alarm(runtime, self._wait_no_more)
        self._facts = Facts(unheard=POWER + WINDOWS + IDLENESS)
        self._holding: list[Rule] = []
        self._onsets = store.onsets.records
        now_s = runtime.now().wall_s
        self._move_onsets(lambda since_s: min(since_s, now_s))  # or no command could beat one from the future
        self._stretches: dict[str, Stretch] = {}
        self._level, self._lux = Level(), 0.0
        self._schedule_alarm = Alarm(runtime, self.look_at_clock)
        self._ambient_alarm = Alarm(runtime, lambda: self.see_lux(self._lux))
        self.configure(config)
        self._on_change = on_change

    @property
    def lux(self) -> float | None:
        return self._level.room.lux if self._level.room else None

    @property
    def waiting(self) -> bool:
        """True while a source is about to give its first answer."""
        return self._patience.pending

    def expect(self, source: str) -> None:
        self._awaited.add(source)
        self._patience.set(_PATIENCE_S)
        self._on_change()

    def answered(self, source: str) -> None:
        self._awaited.discard(source)
        if self.waiting and not self._awaited:
            self._wait_no_more()

    def now(self) -> Moment:
        """Read the clock. When it has been set back, so is every moment that decides who wins."""
        now = self._runtime.now()
        offset_s = now.wall_s - now.steady_s
        jump_s, self._clock_offset_s = offset_s - self._clock_offset_s, offset_s
        if jump_s < -1:
            self._move_onsets(lambda since_s: since_s + jump_s)
            self._level.shift(jump_s)
            self._store.shift_choices(jump_s)
            self._store.choices.save()
            self._store.onsets.save()
            self._on_change()
        return now

    def situation(self, names: Sequence[str]) -> Situation:
        """What the automatic sources say of the display that answers to these names."""
        rules = [
            self._claims(rule, self._onsets[rule.key].since_s)
            for rule in self._holding
            if rule.acts_on(names)
        ]
        return Situation(rules, self._stretches, self._level.room)

    def configure(self, config: AutomationConfig) -> None:
        self._config, self._timetable = config, Timetable(config.schedule, config.place)
        if config.ambient is None:
            self._ambient_alarm.cancel()
            self._level = Level()
            self._onsets.pop(ROOM, None)
        self._match()
        self.look_at_clock()

    def see(self, facts: Facts) -> None:
        self._facts, before = facts, self._holding
        self._match()
        if self._holding != before:
            self._on_change()

    def see_lux(self, lux: float | None) -> None:
        """Take a reading. None means that the sensor is lost, and the last command's ceiling holds again."""
        now, settings, before = self.now(), self._config.ambient, self._level.room
        if lux is None or settings is None:
            self._level = Level()
        else:
            self._lux = lux
            if last := self._onsets.get(ROOM):
                self._level.resume(last.lux, last.since_s, lux, settings)
            self._level.step(lux, settings, now.steady_s, now.wall_s)
        if room := self._level.room:
            self._onsets[ROOM] = Onset(room.since_s, room.to_lux)
            self._store.onsets.save()
        self._ambient_alarm.cancel()
        if self._level.unfinished:
            self._ambient_alarm.set(_AMBIENT_TICK_S)
        if self._level.room != before:
            self._on_change()

    def look_at_clock(self) -> None:
        config, before = self._config, self._stretches
        self._stretches = {}
        self._schedule_alarm.cancel()
        if config.schedule:
            time.tzset()
            now_s = self._runtime.now().wall_s
            self._stretches = self._timetable.stretches(now_s)
            rests_s = (stretch.next_s - now_s for stretch in self._stretches.values())
            self._schedule_alarm.set(min([_LONGEST_REST_S, *rests_s]))
        if self._stretches != before:
            self._on_change()

    def _wait_no_more(self) -> None:
        self._patience.cancel()
        self._awaited.clear()
        self._on_change()

    def _match(self) -> None:
        rules, facts, now_s = self._config.rules, self._facts, self.now().wall_s
        self._holding = [rule for rule in rules if rule.holds(facts)]
        for key in self._onsets.keys() - {ROOM, *(rule.key for rule in rules if rule.may_hold(facts))}:
            del self._onsets[key]
        for rule in self._holding:
            self._onsets.setdefault(rule.key, Onset(now_s))
        self._store.onsets.save()

    def _move_onsets(self, moved: Callable[[float], float]) -> None:
        for key, onset in self._onsets.items():
            self._onsets[key] = replace(onset, since_s=moved(onset.since_s))

    def _claims(self, rule: Rule, since_s: float) -> Claims:
        config = self._config
        values = config.presets[config.preset_name(rule.preset)].values if rule.preset else {}
        values |= {"paused": True} if rule.pause else {}
        return {setting: Claim(RULE, value, since_s, rule.label) for setting, value in values.items()}
