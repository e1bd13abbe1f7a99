"""Mode `auto`: the three zones, at the levels that the user's corrections have taught."""

from lumad.modes.calm import Calm
from lumad.modes.wish import Abilities, Look, Settings, Wish, percent
from lumad.modes.zoning import MIDDLE, NAMES, Zoning
from lumad.picture.statistics import Statistics


class Auto:
    def __init__(self) -> None:
        self._zone: int | None = None
        self._zoning, self._calm = Zoning(), Calm()
        self._chosen: object = None
        self._levels: tuple[float, ...] = ()

    def look(self, display: Abilities) -> Look:
        return Look.WINDOWS

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return Wish(settings.ceiling_nits, "the same light on every picture")
        if settings.chosen != self._chosen:  # the light is to be where the user has just put it
            self._chosen, self._calm = settings.chosen, Calm()
        calm, levels = self._calm, settings.levels or settings.modes.auto.shares
        if self._zone is not None and levels != self._levels:
            calm.scale(levels[self._zone] / self._levels[self._zone])
        self._levels = levels
        zone, evidence = self._zoning.sort(statistics, settings.modes.zones, self._zone)
        share = calm.step(levels[zone], statistics.change, settings.display, now_s)
        self._zone = zone = self._zone if calm.holding and self._zone is not None else zone
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=f"{'film' if statistics.change.film else NAMES[zone] + ' picture'}: {percent(share)}",
            evidence=evidence,
            zone=NAMES[zone],
            flag=int(zone == MIDDLE),
            heading_nits=settings.ceiling_nits * calm.heading,
            at_cut=calm.jumped,
            rest_s=calm.due_s - now_s,
        )
