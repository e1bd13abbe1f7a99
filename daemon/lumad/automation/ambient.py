"""From the room's light to a ceiling: a steady level from noisy readings, and a curve that learns."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lumad.automation.strays import Strays
from lumad.modes.filters import LowPass

Points = Sequence[Sequence[float]]  # lux and cd/m², both rising

CAMERA = "camera"
MOST_LUX = 200_000.0
MOST_LESSONS = 12
TICK_S = 0.125  # between two steps of a level that is unfinished. A larger step would cost a monitor a write
_DARK_LUX = 5.0  # is added before the logarithm, as a sensor's last few lux are noise
_ARRIVED = 0.03
_SAME_LESSON = 0.3
_CREEP = 0.06  # a second, in the logarithm of lux. On the default curve the light then moves by under 3 %
_LONGEST_STEP_S = 0.25
_WAIT, _LONGEST_WAIT_S = 2, 10.0  # the first in time constants
_BLACK_LUX = 1.0  # under which a first reading is doubted, as many a sensor starts there
_WAKING_S = 0.5  # in which a polled sensor gives its first reading after a sleep
_SHUTTING_S = 8.0  # before a lid's switch trips, in which a fall of the light was the lid's shadow


@dataclass(frozen=True)
class AmbientSettings:
    curve: Points = ((0, 30), (30, 70), (300, 140), (1000, 220), (5000, 400))
    time_constant: float = 2.0  # in seconds
    hysteresis: float = 0.2  # the share by which the light must change
    sensor: str = "auto"  # or CAMERA, or the path of a file, a pipe, a serial port or a camera
    baud: int = 9600
    in_lid: bool | None = None  # None leaves it to a guess

    @property
    def is_camera(self) -> bool:
        return self.sensor == CAMERA or self.sensor.startswith(("/dev/video", "/dev/v4l/"))

    @property
    def wait_s(self) -> float:
        """For which a new light must last. A camera has its own second look."""
        return 0.0 if self.is_camera else min(_WAIT * self.time_constant, _LONGEST_WAIT_S)

    def are_near(self, lux: float, other_lux: float) -> bool:
        return apart(lux, other_lux) <= math.log1p(self.hysteresis)


@dataclass(frozen=True)
class Room:
    lux: float
    since_s: float  # that it last began to change, by the wall clock
    from_lux: float
    to_lux: float  # equal to the others while it is at rest
    sure: bool = True  # False while the sensor is covered, or says what is not yet believed


class Level:
    """Rests until the smoothed light is clear of it, and then follows that until it has arrived.

    A camera's reading comes minutes after the room has changed, when nothing hides a move. So it creeps.
    """

    def __init__(self) -> None:
        self.room: Room | None = None
        self.unfinished = False
        self._filter = LowPass()
        self._following = False
        self._stepped_s = -math.inf
        self._strays = Strays()
        self._rested: tuple[Room, float] | None = None  # before the last change, and when the light left it
        self._covered, self._uncovered_s = False, -math.inf
        self._woken_s = -math.inf

    def shift(self, by_s: float) -> None:
        """The wall clock has jumped."""
        self.room = self.room and replace(self.room, since_s=self.room.since_s + by_s)
        self._rested = None

    def on_wake(self, now_s: float) -> None:
        """The room may well be another, and a wait would cost a monitor a write for the old one."""
        self._woken_s = now_s

    def resume(self, last_lux: float, since_s: float, lux: float | None, settings: AmbientSettings) -> None:
        """Before a first step: the last light known holds, unless this reading speaks against it."""
        if self.room is None and (
            lux is None or settings.are_near(lux, last_lux) or (lux < _BLACK_LUX and settings.wait_s)
        ):
            self.room, self._strays = Room(last_lux, since_s, last_lux, last_lux), Strays(last_lux)

    def step(self, lux: float | None, settings: AmbientSettings, now_s: float, wall_s: float) -> None:
        """`lux` is None while the sensor is covered, and the room then holds."""
        if lux is None and not self._covered:
            self._on_covered(now_s)
        elif lux is not None and self._covered:
            self._uncovered_s = now_s
        self._covered = lux is None
        if self.room and lux is None:
            lux = self.room.to_lux
        # With nothing to hold, the reading of a lid that is half open would pass for the room.
        if lux is None or (self.room is None and now_s - self._uncovered_s < settings.wait_s):
            self.unfinished = not self._covered
            return
        waking = now_s - self._woken_s < _WAKING_S and now_s - self._uncovered_s > settings.wait_s
        wait_s = 0.0 if waking and lux >= _BLACK_LUX else settings.wait_s
        believed = self._strays.step(lux, wait_s, now_s, settings.are_near)
        self.room = self.room or Room(lux, wall_s, lux, lux)
        room = self._follow(self.room, believed, settings, now_s, wall_s - wait_s)
        self.room = replace(room, sure=settings.are_near(lux, believed) and not self._covered)
        self.unfinished = self._following or not all(
            settings.are_near(*pair) for pair in ((lux, believed), (lux, room.lux), (believed, room.lux))
        )

    def _on_covered(self, now_s: float) -> None:
        self._strays = Strays()
        if self.room and self._rested:
            rested, left_s = self._rested
            if now_s - left_s < _SHUTTING_S and self.room.to_lux < rested.lux:
                self._following = True
                self.room = Room(self.room.lux, rested.since_s, self.room.lux, rested.lux)

    def _follow(self, room: Room, lux: float, settings: AmbientSettings, now_s: float, wall_s: float) -> Room:
        """`wall_s` is when this light was first read, so that a command from after that beats it."""
        reading = _log(lux)
        # The filter is quicker by what the wait has cost, so a lamp's change is over as soon as without it.
        smoothed = self._filter.step(reading, settings.time_constant - settings.wait_s / 4, now_s)
        held, band = _log(room.lux), math.log1p(settings.hysteresis)
        if not self._following and abs(smoothed - held) > band and abs(reading - held) > band:
            self._rested = room, now_s - settings.wait_s
            self._following, room = True, Room(room.lux, wall_s, room.lux, lux)
        if settings.is_camera:
            most = _CREEP * min(now_s - self._stepped_s, _LONGEST_STEP_S)
            smoothed, self._stepped_s = min(max(smoothed, held - most), held + most), now_s
        if self._following and abs(smoothed - reading) <= _ARRIVED:
            self._following, room = False, Room(lux, room.since_s, lux, lux)
        elif self._following:
            # Noise must not move the end, or each twitch upwards would cost a monitor a write.
            if abs(reading - _log(room.to_lux)) > band:
                turns = (lux - room.lux) * (room.to_lux - room.from_lux) < 0
                room = Room(room.lux, wall_s, room.lux if turns else room.from_lux, lux)
            room = replace(room, lux=max(math.exp(smoothed) - _DARK_LUX, 0))
        return room


def ceiling_nits(curve: Points, lessons: Points, lux: float) -> float:
    """The curve's shape, stretched to pass through every lesson. It never falls as the light rises."""

    def plain(at_lux: float) -> float:
        return float(np.interp(_log(at_lux), [_log(x) for x, _ in curve], [math.log(y) for _, y in curve]))

    below = max((lesson for lesson in lessons if lesson[0] <= lux), default=None, key=tuple)
    above = min((lesson for lesson in lessons if lesson[0] > lux), default=None, key=tuple)
    if below and above:
        scale = plain if plain(above[0]) - plain(below[0]) > 1e-9 else _log
        progress = (scale(lux) - scale(below[0])) / max(scale(above[0]) - scale(below[0]), 1e-12)
        return float(below[1] * (above[1] / below[1]) ** progress)
    if nearest := below or above:
        return nearest[1] * math.exp(plain(lux) - plain(nearest[0]))
    return math.exp(plain(lux))


class RoomCurve(NamedTuple):
    """The arguments of `ceiling_nits`, in a form whose answers can be kept."""

    curve: Points
    lessons: Points

    @classmethod
    def of(cls, curve: Points, lessons: Points) -> "RoomCurve":
        return cls(tuple(map(tuple, curve)), tuple(map(tuple, lessons)))

    def nits(self, lux: float) -> float:
        return _kept_ceiling_nits(*self, lux)


_kept_ceiling_nits = functools.lru_cache(maxsize=64)(ceiling_nits)


def taught(lessons: Points, lux: float, nits: float) -> list[list[float]]:
    """The oldest first. A new lesson replaces those near it, and those that it contradicts."""
    kept = [
        [x, y] for x, y in lessons if abs(_log(x) - _log(lux)) > _SAME_LESSON and (x - lux) * (y - nits) >= 0
    ]
    return [*kept, [lux, nits]][-MOST_LESSONS:]


def apart(lux: float, other_lux: float) -> float:
    """How far two rooms differ, as the logarithm of a ratio."""
    return abs(_log(lux) - _log(other_lux))


def _log(lux: float) -> float:
    return math.log(lux + _DARK_LUX)
