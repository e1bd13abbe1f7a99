"""From the room's light to a ceiling: a steady level from noisy readings, and a curve that learns."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lumad.modes.filters import LowPass

Points = Sequence[Sequence[float]]  # lux and cd/m², both rising

CAMERA = "camera"
MOST_LUX = 200_000.0
MOST_LESSONS = 12
_DARK_LUX = 5.0  # is added before the logarithm, as a sensor's last few lux are noise
_ARRIVED = 0.03
_SAME_LESSON = 0.3
_CREEP = 0.06  # a second, in the logarithm of lux. On the default curve the light then moves by under 3 %
_LONGEST_STEP_S = 0.25


@dataclass(frozen=True)
class AmbientSettings:
    curve: Points = ((0, 30), (30, 70), (300, 140), (1000, 220), (5000, 400))
    time_constant: float = 2.0  # in seconds
    hysteresis: float = 0.2  # the share by which the light must change
    sensor: str = "auto"  # or CAMERA, or the path of a file, a pipe, a serial port or a camera
    baud: int = 9600

    @property
    def is_camera(self) -> bool:
        return self.sensor == CAMERA or self.sensor.startswith(("/dev/video", "/dev/v4l/"))


@dataclass(frozen=True)
class Room:
    lux: float
    since_s: float  # that it last began to change, by the wall clock
    from_lux: float
    to_lux: float  # equal to the others while it is at rest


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

    def shift(self, by_s: float) -> None:
        """The wall clock has jumped."""
        self.room = self.room and replace(self.room, since_s=self.room.since_s + by_s)

    def resume(self, last_lux: float, since_s: float, lux: float, settings: AmbientSettings) -> None:
        """Before a first step: a light that is still near the last one known is no change."""
        if self.room is None and abs(_log(lux) - _log(last_lux)) <= math.log1p(settings.hysteresis):
            self.room = Room(last_lux, since_s, last_lux, last_lux)

    def step(self, lux: float, settings: AmbientSettings, now_s: float, wall_s: float) -> None:
        reading = _log(lux)
        smoothed = self._filter.step(reading, settings.time_constant, now_s)
        room = self.room or Room(lux, wall_s, lux, lux)
        held, band = _log(room.lux), math.log1p(settings.hysteresis)
        if not self._following and abs(smoothed - held) > band and abs(reading - held) > band:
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
        self.room = room
        self.unfinished = self._following or abs(reading - _log(room.lux)) > band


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
