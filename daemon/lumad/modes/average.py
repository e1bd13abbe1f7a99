"""Mode `average`: the light follows the picture's mean level, through an RC filter."""

import math

from lumad.modes.calm import RATIONED_STEP_S
from lumad.modes.filters import Smooth
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent, without_picture
from lumad.picture.statistics import WHITE, Statistics

_CUT = 0.1  # of the ceiling, by which the goal moves from one frame to the next


class Average:
    def __init__(self) -> None:
        self._share = Smooth()
        self._goal = self._shown = 0.0
        self._free_s = -math.inf

    def look(self, display: Abilities) -> Look:
        return Look.SAMPLE

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return without_picture(settings)
        own = settings.modes.average
        found = duty(statistics, own.gamma)
        goal = max(found, own.floor)
        share = self._share.step(goal, own.time_constant, now_s)
        shown = self._rationed(share, goal, now_s) if settings.display.rationed else share
        unfinished, share = self._share.unfinished or shown != share, shown
        at_cut, self._goal = abs(goal - self._goal) >= _CUT, goal
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=f"following the picture's mean level: {percent(share)}",
            evidence=f"the lines' mean duty is {found * 100:.0f} %" + ", under the floor" * (found < goal),
            heading_nits=settings.ceiling_nits * goal,
            at_cut=at_cut,
            unfinished=unfinished,
        )

    def _rationed(self, share: float, goal: float, now_s: float) -> float:
        """A step that had to wait for its load could come after the picture has turned."""
        onward = (share - self._shown) * (goal - self._shown) > 0 or not self._share.unfinished
        if now_s >= self._free_s and onward and share != self._shown:
            self._shown, self._free_s = share, now_s + RATIONED_STEP_S
        return self._shown


def duty(statistics: Statistics, gamma: float) -> float:
    """Each line's own, averaged over the frame."""
    duties = (statistics.line_means / WHITE) ** gamma
    return float(duties.sum()) / len(duties)
