"""Where the schedule stands. That follows from the time alone, so no sleep or new clock can upset it."""

import bisect
import datetime
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lumad.automation import sun
from lumad.automation.precedence import SCHEDULE, Advice, Claim, Situation, Taught
from lumad.settings import CEILING, SCHEDULED, TEMPERATURE, Setting

_STEPS = 200  # of a transition, each too small to see
_WARM_KELVIN = 5000  # under which white looks tinted by day
_DAYS = range(-4, 4)
_START = operator.attrgetter("start_s")


@dataclass(frozen=True)
class Entry:
    label: str
    at: datetime.time | str  # local, or "sunrise" or "sunset"
    offset_s: float
    transition_s: float
    values: dict[str, float | None]  # by setting. None hands it back to whoever is next in line


@dataclass(frozen=True)
class Event:
    start_s: float
    value: float | None
    entry: Entry

    @property
    def claim(self) -> Claim | None:
        return None if self.value is None else Claim(SCHEDULE, self.value, self.start_s, self.entry.label)


@dataclass(frozen=True)
class Stretch:
    """Of one setting, from one event to the next."""

    before: Event
    present: Event
    progress: float  # of the transition, from 0 to 1
    next_s: float  # when there is something new to say


@dataclass(frozen=True)
class Stretches(Advice):
    """The schedule's advice at one moment."""

    by_setting: dict[str, Stretch]

    @property
    def fading(self) -> bool:
        return any(each.progress < 1 for each in self.by_setting.values())

    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        if (stretch := self.by_setting.get(setting.name)) is None or setting.between is None:
            return below
        event, progress, command = stretch.present, stretch.progress, situation.commands.get(setting.name)
        # To be handed the setting is something new to say.
        advised = event.claim or (below and replace(below, since_s=max(below.since_s, event.start_s)))
        if progress == 1 or (command and command.since_s >= event.start_s):
            return advised
        start, end = (
            situation.winner(setting, each).value for each in (stretch.before.claim or below, advised)
        )
        claim = Claim(SCHEDULE, end, event.start_s, event.entry.label)
        if start == end:
            return claim
        coarse = start if progress < 0.5 else end
        return replace(claim, value=setting.between(start, end, progress), ends=(start, end), coarse=coarse)

    def learn(self, nits: float, below: Taught, situation: Situation) -> Taught:
        """A correction of the schedule's ceiling says nothing of the sources under it."""
        stretch = self.by_setting.get(CEILING.name)
        return {} if stretch and stretch.present.claim else below


class Timetable:
    """The events of the days around the present. They are worked out again for a new day, zone or place."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries, self._place = entries, (0.0, 0.0)
        self._midnights_s: list[float | None] = []
        self._events: dict[str, list[Event]] = {}

    def stretches(self, now_s: float, place: tuple[float, float]) -> Stretches:
        today = datetime.datetime.fromtimestamp(now_s).date()
        days = [today + datetime.timedelta(days) for days in _DAYS]
        midnights_s = [_moment_s(datetime.time(), day, place) for day in days]
        if (midnights_s, place) != (self._midnights_s, self._place):
            self._midnights_s, self._place = midnights_s, place
            self._events = {each.name: self._events_of(each.name, days) for each in SCHEDULED}
        return Stretches(
            {key: found for key, each in self._events.items() if (found := _stretch(each, now_s))}
        )

    def _events_of(self, setting: str, days: Sequence[datetime.date]) -> list[Event]:
        """In the order of their starts."""
        events = [
            Event(start_s + entry.offset_s, entry.values[setting], entry)
            for entry in self._entries
            if setting in entry.values
            for day in days
            if (start_s := _moment_s(entry.at, day, self._place)) is not None
        ]
        events.sort(key=_START)
        # If any event of a sunrise or a sunset overtakes another, its earliest does.
        earliest = {
            (each.entry.at, round(each.start_s - each.entry.offset_s)): each
            for each in reversed(events)
            if isinstance(each.entry.at, str)
        }
        return [event for event in events if not any(_overtakes(other, event) for other in earliest.values())]


def endless(entries: Sequence[Entry]) -> list[Setting[Any]]:
    """Return the settings that these entries change, and never change back."""
    found = []
    for setting in SCHEDULED:
        named = (each for each in entries if setting.name in each.values)
        values = {*{(each.at, each.offset_s): each.values[setting.name] for each in named}.values()}
        always_warm = setting is TEMPERATURE and all((each or 0) < _WARM_KELVIN for each in values)
        if values and all(values) and (len(values) == 1 or always_warm):
            found.append(setting)
    return found


def _stretch(events: Sequence[Event], now_s: float) -> Stretch | None:
    past = bisect.bisect_right(events, now_s, key=_START)
    if not past:
        return None
    present = events[past - 1]
    end_s = events[past].start_s if past < len(events) else float("inf")
    span_s = min(present.entry.transition_s, end_s - present.start_s)
    progress = min((now_s - present.start_s) / span_s, 1.0) if span_s else 1.0
    next_s = end_s if progress == 1 else min(now_s + max(span_s / _STEPS, 0.25), present.start_s + span_s)
    earlier = bisect.bisect_left(events, present.start_s, key=_START)
    return Stretch(events[earlier - 1] if earlier else present, present, progress, next_s)


def _overtakes(later: Event, event: Event) -> bool:
    """An hour before sunrise can come sooner than an hour after sunset, and then there is no night."""
    are_opposite = {later.entry.at, event.entry.at} == {"sunrise", "sunset"}
    follows = later.start_s - later.entry.offset_s > event.start_s - event.entry.offset_s
    return are_opposite and follows and later.start_s <= event.start_s


def _moment_s(at: datetime.time | str, day: datetime.date, place: tuple[float, float]) -> float | None:
    if isinstance(at, datetime.time):
        return datetime.datetime.combine(day, at).timestamp()
    return sun.event_s(at == "sunrise", day, *place)
