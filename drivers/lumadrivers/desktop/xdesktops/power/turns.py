"""When a write of the backlight may be a power manager's, going by the user's pauses and by other news."""

from collections.abc import Callable

from lumadrivers.alarm import Alarm, Clock
from lumadrivers.desktop import DIMMER_IDLE_S
from lumadrivers.desktop.controls import Turn

ANSWER_S = 3.0  # in which a power manager's helper has written the backlight
_EARLY = 0.9  # of its delay, as its clock is not ours


def soonest_s(*delays_s: float) -> float:
    """The idle time from which a power manager with one of these delays may dim. A delay of 0 is never."""
    return min([DIMMER_IDLE_S, *(_EARLY * each for each in delays_s if each > 0)])


class Turns:
    def __init__(self, clock: Clock, on_change: Callable[[], None]) -> None:
        self._away = False
        self._announced = Turn.QUIET
        self._returning, self._answering = Alarm(clock, on_change), Alarm(clock, on_change)

    def now(self, imposes: bool) -> Turn:
        """A manager that `imposes` writes a value of its own where others put back what they have found."""
        if self._answering.pending:
            return self._announced
        if self._away or self._returning.pending:
            return Turn.IMPOSING if imposes else Turn.RESTORING
        return Turn.QUIET

    def see_user(self, away: bool) -> None:
        if self._away and not away:
            self._returning.set(ANSWER_S)
        self._away = away

    def expect(self, turn: Turn, within_s: float = ANSWER_S) -> None:
        self._announced = turn
        self._answering.set(within_s)

    def close(self) -> None:
        self._returning.cancel()
        self._answering.cancel()
