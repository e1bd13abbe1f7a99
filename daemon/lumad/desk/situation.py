"""Keeps what the rules, the schedule and ambient light have to say up to date."""

import math
import time
from collections.abc import Callable, Sequence

from lumad.automation import schedule
from lumad.automation.ambient import Level
from lumad.automation.precedence import RULE, Claim, Claims, Situation
from lumad.automation.rules import Facts, Rule
from lumad.automation.schedule import Stretch
from lumad.config.automation import AutomationConfig
from lumad.control.budget import Moment
from lumad.store.store import Store
from lumad.timers import Alarm, Runtime

# Timers count no time in suspend, and nothing tells of a new time zone or a clock that is set.
_LONGEST_REST_S = 60.0
_AMBIENT_TICK_S = 0.25
_PATIENCE_S = 2.0


class SituationTracker:
    """Calls `on_change` whenever `situation` or `waiting` may answer differently."""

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
        self._facts = Facts()
        self._holding: dict[Rule, float] = {}  # since when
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
            self._holding = {rule: since_s + jump_s for rule, since_s in self._holding.items()}
            self._level.shift(jump_s)
            self._store.shift_choices(jump_s)
            self._on_change()
        return now

    def situation(self, names: Sequence[str]) -> Situation:
        """What the automatic sources say of the display that answers to these names."""
        known = {name.casefold() for name in names} if self._holding else set()
        rules = [
            self._claims(rule, since_s)
            for rule, since_s in self._holding.items()
            if rule.display is None or rule.display.casefold() in known
        ]
        return Situation(rules, self._stretches, self._level.room)

    def configure(self, config: AutomationConfig) -> None:
        self._config = config
        self._holding = self._matching()
        if config.ambient is None:
            self._ambient_alarm.cancel()
            self._level = Level()
        self.look_at_clock()

    def see(self, facts: Facts) -> None:
        self._facts = facts
        if (holding := self._matching()) != self._holding:
            self._holding = holding
            self._on_change()

    def see_lux(self, lux: float | None) -> None:
        """Take a reading. None means that the sensor is lost, and the last command's ceiling holds again."""
        now, settings, before = self.now(), self._config.ambient, self._level.room
        if lux is None or settings is None:
            self._level = Level()
        else:
            self._lux = lux
            self._level.step(lux, settings, now.steady_s, now.wall_s)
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
            found = (
                (key, schedule.stretch(config.schedule, config.place, key, now_s))
                for key in schedule.SETTINGS
            )
            self._stretches = {key: stretch for key, stretch in found if stretch}
            rests_s = (stretch.next_s - now_s for stretch in self._stretches.values())
            self._schedule_alarm.set(min([_LONGEST_REST_S, *rests_s]))
        if self._stretches != before:
            self._on_change()

    def _wait_no_more(self) -> None:
        self._patience.cancel()
        self._awaited.clear()
        self._on_change()

    def _matching(self) -> dict[Rule, float]:
        now_s = self.now().wall_s
        return {
            rule: self._holding.get(rule, now_s) for rule in self._config.rules if rule.holds(self._facts)
        }

    def _claims(self, rule: Rule, since_s: float) -> Claims:
        config = self._config
        values = config.presets[config.preset_name(rule.preset)].values if rule.preset else {}
        values |= {"paused": True} if rule.pause else {}
        return {setting: Claim(RULE, value, since_s, rule.label) for setting, value in values.items()}
