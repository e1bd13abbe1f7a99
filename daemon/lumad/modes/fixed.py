"""Mode `fixed`: white stays at the ceiling."""

from typing import TYPE_CHECKING

from lumad.modes.wish import Settings, Wish

if TYPE_CHECKING:
    from lumad.picture.statistics import Statistics


class Fixed:
    watches_picture = False

    def step(self, statistics: "Statistics | None", settings: Settings, now_s: float) -> Wish:
        return Wish(settings.ceiling_nits, "fixed at the ceiling")
