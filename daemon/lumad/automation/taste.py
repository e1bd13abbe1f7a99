"""What the user's corrections say of the light that they want: a Gaussian process on its logarithm.

The covariance is a sum of parts, and each constant is a part's standard deviation. The process gives only a
factor on a *base*, which is the curve of ambient light, or else the ceiling that the user last named.
"""

import datetime
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lumad.automation.ambient import RoomCurve
from lumad.modes.zoning import MIDDLE, NAMES

MOST_LESSONS = 64
Levels = tuple[float, ...]  # one for each zone
Array = NDArray[np.float64]

_LEVEL, _SLOPE, _BEND, _BEND_LENGTH = 0.6, 0.16, 0.18, 1.3  # of the room
_PICTURE, _PICTURE_BEND, _MIDDLE = 0.45, 0.1, 0.05
_EVENING, _BATTERY, _DISPLAY, _NOISE = 0.2, 0.15, 0.2, 0.03
# These fade, so that a correction holds now and counts only partly tomorrow. Each has its time in seconds.
_FADING = ((0.14, 3 * 3600.0), (0.10, 24 * 60.0))
# With no sensor, the hour stands in for the room, and more of a lesson is for the moment.
_BLIND_LEVEL, _BLIND_FADING, _HOUR, _HOUR_LENGTH_S = 1.0, 2.0, 0.3, 3 * 3600.0
_GROUP, _GROUP_DRIFT, _GROUP_S = 3.0, 0.6, 12 * 3600.0
_SAME_LESSON_S = 10.0  # in which the presses of a key, or the moves of a slider, are one correction

_ODD, _DOUBT = 2.3, 3.0  # a lesson so many deviations off the others gets noise, so many times its excess

_DAY_S = 86_400
_DARK_LUX, _USUAL_ROOM = 5.0, 5.0  # the second in ln(lux + the first)
_ROOMS_LUX = (0.0, 5.0, 15.0, 40.0, 100.0, 250.0, 600.0, 1500.0, 4000.0, 10_000.0)
_LEAST_TASTE = 0.18  # between the zones, under which the picture is not worth a change of light
_EVENING_HOURS = (5, 6, 20, 21)  # between which it ends, and begins


@dataclass(frozen=True)
class Occasion:
    """All that the wanted light may depend on."""

    at_s: float  # by the wall clock
    zone: int | None = None  # None where the picture may not be read
    lux: float | None = None
    evening: float = 0.0  # from 0 to 1
    on_battery: bool = False
    display: str = ""  # its id, if it was the only one
    # Named if something else had set the light, such as a rule or a display's own offset. Two lessons of
    # one group tell how two zones differ, and nothing more.
    group: str = ""


class Lesson(NamedTuple):
    occasion: Occasion
    value: float  # the logarithm of the wanted light over the base


class Revision(NamedTuple):
    """A change to the lessons."""

    added: Lesson | None = None
    since_s: float = -math.inf  # the lessons from then on are undone, or may be part of the added one

    def of(self, lessons: Sequence[Lesson]) -> tuple[Lesson, ...]:
        kept = [each for each in lessons if not self._replaces(each.occasion)]
        return (*kept, *filter(None, [self.added]))[-MOST_LESSONS:]

    def _replaces(self, old: Occasion) -> bool:
        if self.added is None:
            return old.at_s >= self.since_s
        new = self.added.occasion
        alike = replace(old, at_s=0, lux=None, evening=0) == replace(new, at_s=0, lux=None, evening=0)
        return alike and old.at_s >= self.since_s and 0 <= new.at_s - old.at_s < _SAME_LESSON_S


def evening(wall_s: float) -> float:
    local = datetime.datetime.fromtimestamp(wall_s)
    return float(np.interp(local.hour + local.minute / 60, _EVENING_HOURS, (1, 0, 0, 1)))


class Taste:
    """Fitted to these lessons, from these starting levels. It never changes."""

    def __init__(self, lessons: Sequence[Lesson], start: Levels) -> None:
        self._prior = np.log(np.array(start) / max(start))
        self._known = _Columns([lesson.occasion for lesson in lessons])
        self._weights: NDArray[np.floating] = np.zeros(0)
        if lessons:
            covariance = _covariance(self._known, self._known, -math.inf) + _NOISE**2 * np.eye(len(lessons))
            surprises = np.array([value - self._prior_at(occasion.zone) for occasion, value in lessons])
            latest = {lesson.occasion.zone: number for number, lesson in enumerate(lessons)}
            doubts = _doubts(covariance, surprises, list(latest.values()))
            self._weights = np.linalg.solve(covariance + np.diag(doubts), surprises)

    def value(self, occasion: Occasion) -> float:
        """What a lesson would say on this occasion, as far as can be told."""
        return float(self.values([occasion], -math.inf)[0])

    def values(self, occasions: Sequence[Occasion], fresh_s: float) -> Array:
        prior = np.array([self._prior_at(each.zone) for each in occasions])
        if not self._weights.size:
            return prior
        values: Array = prior + _covariance(_Columns(occasions), self._known, fresh_s) @ self._weights
        return values

    def _prior_at(self, zone: int | None) -> float:
        return 0.0 if zone is None else float(self._prior[zone])


@functools.lru_cache(maxsize=8)
def fitted(lessons: tuple[Lesson, ...], start: Levels) -> Taste:
    return Taste(lessons, start)


@functools.lru_cache(maxsize=32)
def factors(taste: Taste, occasion: Occasion, fresh_s: float, curve: RoomCurve | None) -> Levels:
    """The wanted light over the base, in each zone. A lesson from before `fresh_s` has faded.

    With the `curve` that is the base, a brighter room never gets less light.
    """
    lux, zones = occasion.lux, [None] * len(NAMES) if occasion.zone is None else range(len(NAMES))
    darker = [each for each in _ROOMS_LUX if each < lux] if curve and lux else []
    asked = [replace(occasion, lux=room, zone=zone) for room in (*darker, lux) for zone in zones]
    values = taste.values(asked, fresh_s).reshape(-1, len(NAMES))
    if curve and lux:
        values[:-1] += np.log([[curve.nits(room) / curve.nits(lux)] for room in darker])
    best = values.max(axis=0)
    return tuple(np.exp(best if np.ptp(best) >= _LEAST_TASTE else np.full_like(best, best.mean())).tolist())


def _doubts(covariance: Array, surprises: Array, trusted: list[int]) -> Array:
    """More noise for each lesson that the others contradict, such as a slip of the hand."""
    doubts = np.zeros(len(surprises))
    for _ in range(2):
        inverse = np.linalg.inv(covariance + np.diag(doubts))
        precisions = np.diag(inverse)
        misses, variances = inverse @ surprises / precisions, 1 / precisions - doubts  # with each left out
        doubts = _DOUBT * np.maximum((misses / _ODD) ** 2 - variances, 0)
        doubts[trusted] = 0
    return doubts


class _Columns:
    def __init__(self, occasions: Sequence[Occasion]) -> None:
        def column(of: Callable[[Occasion], float]) -> Array:
            return np.array([of(each) for each in occasions], float)

        self.at_s = column(lambda each: each.at_s)
        self.picture = column(lambda each: 0 if each.zone is None else (each.zone - MIDDLE) / 2)
        self.middle = column(lambda each: each.zone == MIDDLE)
        self.sensed = column(lambda each: each.lux is not None)
        self.room = column(lambda each: math.log((each.lux or 0) + _DARK_LUX) - _USUAL_ROOM)
        self.evening = column(lambda each: each.evening)
        self.battery = column(lambda each: each.on_battery)
        self.display = np.array([each.display for each in occasions], object)
        self.group = np.array([each.group for each in occasions], object)


def _covariance(a: _Columns, b: _Columns, fresh_s: float) -> Array:
    sensed, blind = np.outer(a.sensed, b.sensed), np.outer(1 - a.sensed, 1 - b.sensed)
    near = sensed * np.exp(-0.5 * ((a.room[:, None] - b.room) / _BEND_LENGTH) ** 2)
    apart_s = np.abs(a.at_s[:, None] - b.at_s)
    by_clock_s = _DAY_S / np.pi * np.sin(np.pi * apart_s / _DAY_S)
    picture = (_PICTURE**2 + _PICTURE_BEND**2 * near) * np.outer(a.picture, b.picture)
    picture += _MIDDLE**2 * np.outer(a.middle, b.middle)
    steady = (
        _LEVEL**2 * sensed  # with a sensor and without, the bases differ
        + blind * (_BLIND_LEVEL**2 + _HOUR**2 * np.exp(-0.5 * (by_clock_s / _HOUR_LENGTH_S) ** 2))
        + _SLOPE**2 * sensed * np.outer(a.room, b.room)
        + _BEND**2 * near
        + _EVENING**2 * np.outer(a.evening, b.evening)
        + _BATTERY**2 * np.outer(a.battery, b.battery)
        + _DISPLAY**2 * ((a.display[:, None] == b.display) & (b.display != ""))
    )
    own = np.where(b.group == "", steady, _GROUP**2 + _GROUP_DRIFT**2 * np.exp(-apart_s / _GROUP_S))
    fading = sum(size**2 * np.exp(-apart_s / span_s) for size, span_s in _FADING) * (b.at_s >= fresh_s)
    fading *= 1 + blind * (_BLIND_FADING**2 - 1)
    covariance: Array = picture + (own + fading) * (a.group[:, None] == b.group)
    return covariance
