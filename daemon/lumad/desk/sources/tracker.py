"""Hands the news to every automatic source, and gathers their advice."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from lumad.automation.ambient import Room
from lumad.automation.precedence import Advice
from lumad.automation.rules import Facts
from lumad.config.automation import AutomationConfig
from lumad.control.budget import Moment
from lumad.desk.sources import SOURCES
from lumad.desk.sources.ambient_light import AmbientLight
from lumad.desk.sources.night import Night
from lumad.store.store import Store
from lumad.timers import Runtime
from lumadrivers.alarm import Alarm

_MOST_WAIT_S = 2.0
# Firmware and tuned act on a change of power in their own time. These are the gaps between our looks.
_POWER_LOOKS_S = (0.3, 0.7, 1.0, 2.0, 4.0, 8.0)


class Tracker:
    """Calls `on_change` whenever `advice` or `waiting` may answer differently."""

    def __init__(
        self, runtime: Runtime, config: AutomationConfig, store: Store, on_change: Callable[[], None]
    ) -> None:
        self.on_battery = False
        self.after_power_change: list[Callable[[], None]] = []  # each is called a few times
        self._power_look, self._power_looks_s = Alarm(runtime, self._look_after_power), iter(_POWER_LOOKS_S)
        self._runtime = runtime
        self._on_change: Callable[[], None] = lambda: None
        self._store = store
        self._clock_offset_s = -math.inf
        self._awaited: set[str] = set()
        self._deadline = Alarm(runtime, self._wait_no_more)
        now_s = runtime.now().wall_s
        self._move_onsets(lambda since_s: min(since_s, now_s))  # or no command could beat one from the future
        self._sources = [each(runtime, self.now, store, lambda: self._on_change()) for each in SOURCES]
        self.night = next(each for each in self._sources if isinstance(each, Night))
        self.configure(config)
        self._on_change = on_change

    @property
    def room(self) -> Room | None:
        return next(each.room for each in self._sources if isinstance(each, AmbientLight))

    @property
    def lux(self) -> float | None:
        return self.room.lux if self.room else None

    @property
    def waiting(self) -> bool:
        """True while a sensor or the desktop is about to give its first answer."""
        return self._deadline.pending

    def expect(self, name: str) -> None:
        self._awaited.add(name)
        self._deadline.set(_MOST_WAIT_S)
        self._on_change()

    def answered(self, name: str) -> None:
        self._awaited.discard(name)
        if self.waiting and not self._awaited:
            self._wait_no_more()

    def now(self) -> Moment:
        """Read the clock. When it has been set back, so is every moment that decides who wins."""
        now = self._runtime.now()
        offset_s = now.wall_s - now.steady_s
        jump_s, self._clock_offset_s = offset_s - self._clock_offset_s, offset_s
        if jump_s < -1:
            self._move_onsets(lambda since_s: since_s + jump_s)
            for source in self._sources:
                source.shift(jump_s)
            self._store.chosen.shift(jump_s)
            self._store.presets.save()
            self._store.choices.save()
            self._store.onsets.save()
            self._store.nights.save()
            self._on_change()
        return now

    def advice(self, names: Sequence[str], label: str = "") -> list[Advice]:
        """Return what the sources say to the display that answers to these names, in their order."""
        labelled = (label, *names) if label else names
        return [
            each
            for source in self._sources
            for each in source.advice(labelled if source.takes_labels else names)
        ]

    def configure(self, config: AutomationConfig) -> None:
        self.now()  # a jump of the clock asks for advice, which must not come from half a config
        for source in self._sources:
            source.configure(config)
        self.look_at_clock()

    def see(self, facts: Facts) -> None:
        for source in self._sources:
            source.see(facts)
        if facts.on_battery != self.on_battery:
            self.on_battery = facts.on_battery
            self._power_looks_s = iter(_POWER_LOOKS_S)
            self._power_look.set(next(self._power_looks_s))
            self._on_change()

    def see_lux(self, lux: float | None, covered: bool = False) -> None:
        for source in self._sources:
            source.see_lux(lux, covered)

    def see_night_light(self, on: bool) -> None:
        for source in self._sources:
            source.see_night_light(on)

    def on_wake(self) -> None:
        for source in self._sources:
            source.on_wake()

    def look_at_clock(self) -> None:
        for source in self._sources:
            source.look_at_clock()

    def _look_after_power(self) -> None:
        if delay_s := next(self._power_looks_s, None):
            self._power_look.set(delay_s)
        for look in self.after_power_change:
            look()

    def _wait_no_more(self) -> None:
        self._deadline.cancel()
        self._awaited.clear()
        self._on_change()

    def _move_onsets(self, moved: Callable[[float], float]) -> None:
        self._store.move_nights(moved)
        onsets = self._store.onsets.records
        for key, onset in onsets.items():
            onsets[key] = replace(onset, since_s=moved(onset.since_s))
