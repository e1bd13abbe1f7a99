"""The room's light sets the ceiling, by a curve that learns from each correction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from lumad.automation.ambient import TICK_S, Level, Points, Room, ceiling_nits, taught
from lumad.automation.precedence import AMBIENT, Advice, Claim, Situation, Taught
from lumad.config.automation import AutomationConfig
from lumad.desk.sources.source import Source
from lumad.settings import CEILING, Setting
from lumad.store.records import ROOM, Onset


class AmbientLight(Source):
    """The room's onset stands until its light is seen to differ, so a lost sensor beats no command."""

    _level: Level | None = None  # while there are readings
    _last_lux: float | None = None  # None while the sensor is covered

    @property
    def room(self) -> Room | None:
        return self._level.room if self._level else None

    def configure(self, config: AutomationConfig) -> None:
        self._settings = config.ambient
        if self._settings is None:
            self._alarm.cancel()
            self._level = None
            self._onsets.records.pop(ROOM, None)
            self._onsets.save()

    def see_lux(self, lux: float | None, covered: bool = False) -> None:
        now, settings, before = self._now(), self._settings, self.room
        self._alarm.cancel()
        if (lux is None and not covered) or settings is None:
            self._level = None
        else:
            self._level, self._last_lux = self._level or Level(), lux
            if last := self._onsets.records.get(ROOM):
                self._level.resume(last.lux, last.since_s, lux, settings)
            self._level.step(lux, settings, now.steady_s, now.wall_s)
            if self._level.unfinished:
                self._alarm.set(TICK_S)
        if room := self.room:
            self._onsets.records[ROOM] = Onset(room.since_s, room.to_lux)
            self._onsets.save()
        if room != before:
            self._changed()

    def on_wake(self) -> None:
        if self._level:
            self._level.on_wake(self._now().steady_s)
            self.ring()

    def ring(self) -> None:
        self.see_lux(self._last_lux, covered=self._last_lux is None)

    def shift(self, by_s: float) -> None:
        if self._level:
            self._level.shift(by_s)

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [_Lit(self.room, self._settings.curve)] if self.room and self._settings else []


@dataclass(frozen=True)
class _Lit(Advice):
    room: Room
    curve: Points

    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        if setting is not CEILING:
            return below
        room, nits_at = self.room, partial(ceiling_nits, self.curve, situation.lessons.get(AMBIENT, ()))
        claim = Claim(AMBIENT, nits_at(room.lux), room.since_s, f"{room.to_lux:.0f} lux")
        if room.from_lux == room.to_lux == room.lux:
            return claim
        return replace(
            claim, ends=(nits_at(room.from_lux), nits_at(room.to_lux)), coarse=nits_at(room.to_lux)
        )

    def learn(self, nits: float, below: Taught, situation: Situation) -> Taught:
        if not self.room.sure:
            return below
        return {AMBIENT: taught(situation.lessons.get(AMBIENT, ()), self.room.to_lux, nits)}
