"""Where the schedule stands. That follows from the time alone, so no sleep or new clock can upset it."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

SETTINGS = ("ceiling_nits", "kelvin")
_STEPS = 200  # of a transition, each too small to see
_DAYS = range(-4, 4)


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


@dataclass(frozen=True)
class Stretch:
    """Of one setting, from one event to the next."""

    before: Event
    present: Event
    progress: float  # of the transition, from 0 to 1
    next_s: float  # when there is something new to say


def stretch(
    entries: Sequence[Entry], place: tuple[float, float] | None, setting: str, now_s: float
) -> Stretch | None:
    return stretch_among(events_around(entries, place, setting, now_s), now_s)


def events_around(
    entries: Sequence[Entry], place: tuple[float, float] | None, setting: str, now_s: float
) -> list[Event]:
    """Those of some days before and after."""
    today = datetime.datetime.fromtimestamp(now_s).date()
    events = [
        Event(start_s + entry.offset_s, entry.values[setting], entry)
        for entry in entries
        if setting in entry.values
        for days in _DAYS
        if (start_s := _moment_s(entry.at, today + datetime.timedelta(days), place)) is not None
    ]
    return [event for event in events if not any(_overtakes(other, event) for other in events)]


def stretch_among(events: Sequence[Event], now_s: float) -> Stretch | None:
    past = sorted((event for event in events if event.start_s <= now_s), key=lambda event: event.start_s)
    if not past:
        return None
    present = past[-1]
    end_s = min((event.start_s for event in events if event.start_s > now_s), default=float("inf"))
    span_s = min(present.entry.transition_s, end_s - present.start_s)
    progress = min((now_s - present.start_s) / span_s, 1.0) if span_s else 1.0
    next_s = end_s if progress == 1 else min(now_s + max(span_s / _STEPS, 0.25), present.start_s + span_s)
    before = next((event for event in reversed(past) if event.start_s < present.start_s), present)
    return Stretch(before, present, progress, next_s)


def _overtakes(later: Event, event: Event) -> bool:
    """An hour before sunrise can come sooner than an hour after sunset, and then there is no night."""
    if (
        later.start_s > event.start_s
        or not isinstance(later.entry.at, str)
        or later.entry.at == event.entry.at
    ):
        return False
    follows = later.start_s - later.entry.offset_s > event.start_s - event.entry.offset_s
    return follows and isinstance(event.entry.at, str)


def _moment_s(at: datetime.time | str, day: datetime.date, place: tuple[float, float] | None) -> float | None:
    if isinstance(at, datetime.time):
        return datetime.datetime.combine(day, at).timestamp()
    from lumad.automation import sun  # most users never need its library

    assert place
    return sun.event_s(at == "sunrise", day, *place)
