"""The interface of a sensor of the room's light."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from lumadrivers.problems import Why

Report = Callable[[float | None, Why], None]  # lux, or None if the sensor is lost, and what is wrong

AWAY_S = 120.0  # with no input, after which a camera rests


class Presence(NamedTuple):
    awake: bool  # the session is in front, and its displays are on
    at_desk: bool = True  # and it is known to be neither locked nor idle
    lid_closed: bool = False


class Sensor(Protocol):
    def follow(self, presence: Presence) -> None:
        """This is called first, and then at any news of the session."""

    def close(self) -> None: ...
