"""How the records of a file that was set aside go under those that were stored since."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lumad.automation import ambient
from lumad.store.contents import R
from lumad.store.records import ALL_DISPLAYS, Calibrations, Choice, Lessons


def choices(newer: dict[str, Choice], older: dict[str, Choice]) -> dict[str, Choice]:
    """A newer choice for all displays has replaced each one's own."""
    for_all = newer.get(ALL_DISPLAYS, Choice())
    return _each(newer, {key: choice.without(for_all) for key, choice in older.items()}, Choice.over)


def calibrations(newer: dict[str, Calibrations], older: dict[str, Calibrations]) -> dict[str, Calibrations]:
    def merged(new: Calibrations, old: Calibrations) -> Calibrations:
        current = new.current or old.current
        others = (each for each in (old.current, old.previous) if each and each != current)
        return replace(
            new,
            current=current,
            previous=new.previous or next(others, None),
            verifications=_in_time(new.verifications, old.verifications),
            visual_checks=_in_time(new.visual_checks, old.visual_checks),
        )

    return _each(newer, older, merged)


def lessons(newer: dict[str, Lessons], older: dict[str, Lessons]) -> dict[str, Lessons]:
    def merged(new: Lessons, old: Lessons) -> Lessons:
        points = old.points
        for lux, nits in new.points:
            points = ambient.taught(points, lux, nits)
        return Lessons(points)

    return _each(newer, older, merged)


def _each(newer: dict[str, R], older: dict[str, R], merged: Callable[[R, R], R]) -> dict[str, R]:
    differing = (key for key, record in newer.items() if older.get(key, record) != record)
    return older | newer | {key: merged(newer[key], older[key]) for key in differing}


def _in_time(newer: list[dict[str, Any]], older: list[dict[str, Any]]) -> list[dict[str, Any]]:
    known = set(map(repr, newer))
    return sorted(
        [*(each for each in older if repr(each) not in known), *newer], key=lambda each: each["made_s"]
    )
