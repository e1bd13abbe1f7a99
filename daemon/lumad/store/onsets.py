"""When each automatic source last had something new to say, so that a restart is no news."""

from dataclasses import dataclass

from lumad.automation.ambient import MOST_LUX
from lumad.store.records import _require

ROOM = "ambient"  # the key of the room's light. A rule goes by its own key


@dataclass(frozen=True)
class Onset:
    """The time from which a rule has held, or from which the room has had this light."""

    since_s: float  # by the wall clock
    lux: float = 0.0

    def __post_init__(self) -> None:
        _require(self.since_s, -1e12, 1e12, optional=False)
        _require(self.lux, 0, MOST_LUX, optional=False)
