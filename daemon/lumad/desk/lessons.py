"""What mode `auto` and ambient light have learnt, for the status."""

import functools
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from lumad.automation import taste
from lumad.automation.precedence import AMBIENT
from lumad.automation.taste import Lesson, Levels, Occasion
from lumad.display.state import Display
from lumad.modes.zoning import BRIGHT, DARK
from lumad.store.store import Store

_WORTH_WORDS = 0.05  # in the logarithm of the light
_OTHER_ROOM = 3.0  # times the lux


def status(store: Store, displays: Sequence[Display], start: Levels) -> dict[str, Any]:
    """`start` has the levels from before any lesson."""
    corrections = store.corrected()
    of_room = max((each.points for each in store.lessons[AMBIENT].records.values()), key=len, default=[])
    learning = sorted((each for each in displays if each.learner.factors), key=lambda each: each.asleep)
    factors = learning[0].learner.factors if learning else _usual(corrections, start)
    words = list(_in_words(corrections, start)) if corrections else []
    if of_room:
        words.append(", ".join(f"{nits:.0f} cd/m² at {lux:.0f} lux" for lux, nits in sorted(of_room)))
    for display in displays:
        offset = store.offsets.records.get(display.hardware.id)
        if offset and (more := _more(math.log(offset.factor))):
            words.append(f"{more} on {display.hardware.connector}")
    return {
        "levels": [round(each / max(factors), 3) for each in factors],
        "lessons": len(corrections) + len(of_room),
        "taste": words,
    }


def _usual_occasion(lessons: Sequence[Lesson]) -> Occasion:
    rooms = [each.occasion.lux for each in lessons if each.occasion.lux is not None]
    return Occasion(0.0, DARK, statistics.median(rooms) if rooms else None)


def _usual(lessons: tuple[Lesson, ...], start: Levels) -> Levels:
    return taste.factors(taste.fitted(lessons, start), _usual_occasion(lessons), math.inf, None)


@functools.lru_cache(maxsize=1)
def _in_words(lessons: tuple[Lesson, ...], start: Levels) -> tuple[str, ...]:
    return tuple(filter(None, _facts(lessons, start)))


def _facts(lessons: tuple[Lesson, ...], start: Levels) -> Iterator[str]:
    """Only what lasts is told, and not what fades within hours."""
    fitted, usual, factors = taste.fitted(lessons, start), _usual_occasion(lessons), _usual(lessons, start)

    def level(occasion: Occasion) -> float:
        return statistics.fmean(map(math.log, taste.factors(fitted, occasion, math.inf, None)))

    if any(each.occasion.zone is not None for each in lessons):
        more = _more(math.log(factors[BRIGHT] / factors[DARK]))
        yield f"{more} on bright pictures than on dark ones" if more else "the same light on every picture"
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
        yield _more(statistics.fmean(late) - statistics.fmean(by_day), " in the evening")
    if len({each.on_battery for each in occasions}) > 1:
        yield _more(level(replace(usual, on_battery=True)) - level(usual), " on battery")
    if rooms := sorted(each.lux for each in occasions if each.lux is not None):
        for lux in rooms[:: len(rooms) - 1] if rooms[-1] > _OTHER_ROOM * rooms[0] else rooms[-1:]:
            yield _more(level(replace(usual, lux=lux)), f" than the room's curve gives at {lux:.0f} lux")


def _more(logarithm: float, when: str = "") -> str:
    """Such as `20 % less light`. Empty if that is too little to tell of."""
    if abs(logarithm) < _WORTH_WORDS:
        return ""
    return f"{abs(100 * math.expm1(logarithm)):.0f} % {'more' if logarithm > 0 else 'less'} light{when}"
