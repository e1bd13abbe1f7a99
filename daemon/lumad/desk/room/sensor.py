"""The interface of a sensor of the room's light."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from lumadrivers.problems import Problem, Why

Report = Callable[[float | None, Why], None]  # lux, or None if the sensor is lost, and what is wrong

COVERED = Problem(  # with this, None is no loss: the last reading holds
    "the lid is shut, and covers the sensor",
    "if the sensor is not under the lid, set `in_lid = false` under [ambient]",
)

JUMP = math.log(1.5)  # between two readings. A larger change may be a stray, or someone who leans over
AWAY_S = 120.0  # with no input, after which a camera rests


class Presence(NamedTuple):
    awake: bool  # the session is in front, and its displays are on
    at_desk: bool = True  # and it is known to be neither locked nor idle
    lid_closed: bool | None = False  # None until it is known


class Sensor(Protocol):
    def follow(self, presence: Presence) -> None:
        """This is called first, and then at any news of the session."""

    def close(self) -> None: ...
