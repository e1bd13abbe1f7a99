"""Mode `fixed`: white stays at the ceiling."""

from lumad.modes.wish import Abilities, Look, Settings, Wish
from lumad.picture.statistics import Statistics


class Fixed:
    def look(self, display: Abilities) -> Look:
        return Look.NONE

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        return Wish(settings.ceiling_nits, "fixed at the ceiling")
