"""What mode `auto` and ambient light have learnt, for the status and the window."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from lumad.automation import taste
from lumad.automation.precedence import AMBIENT
from lumad.automation.taste import Lesson, Levels, Occasion
from lumad.display.state import Display
from lumad.modes.zoning import BRIGHT, DARK
from lumad.store.store import Store

_WORTH_WORDS = 0.05  # in the logarithm of the light
_OTHER_ROOM = 3.0  # times the lux


class Fact(NamedTuple):
    """Something that has been learnt."""

    kind: str  # pictures, evening, battery, room, point or display
    amount: float  # the ratio of the light. Of a point, the ceiling in cd/m²
    lux: float = 0.0
    display: str = ""  # its id


def status(store: Store, displays: Sequence[Display], start: Levels) -> dict[str, Any]:
    """`start` has the levels from before any lesson."""
    corrections, found = store.corrected(), facts(store, displays, start)
    learning = sorted((each for each in displays if each.learner.factors), key=lambda each: each.asleep)
    factors = learning[0].learner.factors if learning else _usual(corrections, start)
    words: list[str] = []
    for kind, group in itertools.groupby(found, lambda fact: fact.kind):
        told = [_in_words(fact, displays) for fact in group]
        words += [", ".join(told)] if kind == "point" else told
    return {
        "levels": [round(each / max(factors), 3) for each in factors],
        "lessons": len(corrections) + sum(fact.kind == "point" for fact in found),
        "taste": words,
    }


def facts(store: Store, displays: Sequence[Display], start: Levels) -> list[Fact]:
    corrections = store.corrected()
    of_room = max((each.points for each in store.lessons[AMBIENT].records.values()), key=len, default=[])
    found = list(_of_corrections(corrections, start)) if corrections else []
    found += [Fact("point", nits, lux) for lux, nits in sorted(of_room)]
    for display in displays:
        offset = store.offsets.records.get(display.hardware.id)
        if offset and _is_worth_words(offset.factor):
            found.append(Fact("display", offset.factor, display=display.hardware.id))
    return found


def _usual_occasion(lessons: Sequence[Lesson]) -> Occasion:
    rooms = sorted(each.occasion.lux for each in lessons if each.occasion.lux is not None)
    middle = len(rooms) // 2
    return Occasion(0.0, DARK, (rooms[middle] + rooms[~middle]) / 2 if rooms else None)


def _geometric_mean(values: Sequence[float]) -> float:
    """The module `statistics` would take half a MiB all day."""
    return math.exp(math.fsum(map(math.log, values)) / len(values))


def _usual(lessons: tuple[Lesson, ...], start: Levels) -> Levels:
    return taste.factors(taste.fitted(lessons, start), _usual_occasion(lessons), math.inf, None)


@functools.lru_cache(maxsize=1)
def _of_corrections(lessons: tuple[Lesson, ...], start: Levels) -> tuple[Fact, ...]:
    """That all pictures get the same light is worth telling too."""
    return tuple(
        each if _is_worth_words(each.amount) else each._replace(amount=1.0)
        for each in _lasting(lessons, start)
        if each.kind == "pictures" or _is_worth_words(each.amount)
    )


def _lasting(lessons: tuple[Lesson, ...], start: Levels) -> Iterator[Fact]:
    """Only what lasts is told, and not what fades within hours."""
    fitted, usual, factors = taste.fitted(lessons, start), _usual_occasion(lessons), _usual(lessons, start)

    def level(occasion: Occasion) -> float:
        return _geometric_mean(taste.factors(fitted, occasion, math.inf, None))

    if any(each.occasion.zone is not None for each in lessons):
        yield Fact("pictures", factors[BRIGHT] / factors[DARK])
    # With lessons from one side alone, nothing is known of the other.
    occasions = [each.occasion for each in lessons]
    by_day, late = (
        [
            level(replace(usual, at_s=each.at_s, evening=part))
            for each in occasions
            if round(each.evening) == part
        ]
        for part in (0, 1)
    )
    if by_day and late:
        yield Fact("evening", _geometric_mean(late) / _geometric_mean(by_day))
    if len({each.on_battery for each in occasions}) > 1:
        yield Fact("battery", level(replace(usual, on_battery=True)) / level(usual))
    if rooms := sorted(each.lux for each in occasions if each.lux is not None):
        for lux in rooms[:: len(rooms) - 1] if rooms[-1] > _OTHER_ROOM * rooms[0] else rooms[-1:]:
            yield Fact("room", level(replace(usual, lux=lux)), lux)


def _is_worth_words(ratio: float) -> bool:
    return abs(math.log(ratio)) >= _WORTH_WORDS


def _in_words(fact: Fact, displays: Sequence[Display]) -> str:
    if fact.kind == "point":
        return f"{fact.amount:.0f} cd/m² at {fact.lux:.0f} lux"
    if fact.amount == 1:
        return "the same light on every picture"
    connector = next((each.hardware.connector for each in displays if each.hardware.id == fact.display), "")
    when = {
        "pictures": "on bright pictures than on dark ones",
        "evening": "in the evening",
        "battery": "on battery",
        "room": f"than the room's curve gives at {fact.lux:.0f} lux",
        "display": f"on {connector}",
    }[fact.kind]
    return f"{100 * abs(fact.amount - 1):.0f} % {'more' if fact.amount > 1 else 'less'} light {when}"
