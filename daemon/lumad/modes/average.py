"""Mode `average`: the light follows the picture's mean level, through an RC filter."""

from lumad.modes.filters import Smooth
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent, without_picture
from lumad.picture.statistics import WHITE, Statistics

_CUT = 0.1  # of the ceiling, by which the goal moves from one frame to the next


class Average:
    def __init__(self) -> None:
        self._share = Smooth()
        self._goal = 0.0

    def look(self, display: Abilities) -> Look:
        return Look.SAMPLE

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return without_picture(settings)
        own = settings.modes.average
        found = duty(statistics, own.gamma)
        goal = max(found, own.floor)
        share = self._share.step(goal, own.time_constant, now_s)
        at_cut, self._goal = abs(goal - self._goal) >= _CUT, goal
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=f"following the picture's mean level: {percent(share)}",
            evidence=f"the lines' mean duty is {found * 100:.0f} %" + ", under the floor" * (found < goal),
            heading_nits=settings.ceiling_nits * goal,
            at_cut=at_cut,
            unfinished=self._share.unfinished,
        )


def duty(statistics: Statistics, gamma: float) -> float:
    """Each line's own, averaged over the frame."""
    duties = (statistics.line_means / WHITE) ** gamma
    return float(duties.sum()) / len(duties)
