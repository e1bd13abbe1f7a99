"""Mode `comfort`: a bright picture gets less light, and a dark one all of it."""

from lumad.modes.calm import Calm
from lumad.modes.settings import ComfortSettings
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent, without_picture
from lumad.picture.statistics import WHITE, Statistics


class Comfort:
    def __init__(self) -> None:
        self._calm = Calm()

    def look(self, display: Abilities) -> Look:
        return Look.CUTS

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return without_picture(settings)
        calm, goal = self._calm, peak_share(statistics.mean, settings.modes.comfort)
        share = calm.step(goal, statistics.change, settings.display, now_s)
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=peak_reason(share),
            evidence=f"the mean level is {statistics.mean:.0f}",
            heading_nits=settings.ceiling_nits * calm.heading,
            at_cut=calm.jumped,
            rest_s=calm.due_s - now_s,
        )


def peak_share(mean: float, settings: ComfortSettings) -> float:
    """Of the ceiling: all of it up to the threshold, and then falling in a line to the floor."""
    if mean <= settings.threshold:
        return 1.0
    return 1 - (1 - settings.floor) * (mean - settings.threshold) / (WHITE - settings.threshold)


def peak_reason(share: float) -> str:
    return f"{'dark picture' if share > 0.995 else 'easing a bright picture'}: {percent(share)}"
