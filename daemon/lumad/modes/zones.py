"""Mode `zones`: three levels of light, for dark, middle and bright pictures."""

from lumad.light.tone import UNCHANGED
from lumad.modes.calm import Calm
from lumad.modes.contrast import Contrast
from lumad.modes.wish import Abilities, Look, Settings, Wish, without_picture
from lumad.modes.zoning import MIDDLE, NAMES, Zoning
from lumad.picture.statistics import Statistics


class Zones:
    def __init__(self) -> None:
        self._zone: int | None = None
        self._zoning, self._calm, self._contrast = Zoning(), Calm(film_cuts=True), Contrast()

    def look(self, display: Abilities) -> Look:
        return Look.CUTS

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return without_picture(settings)
        zones, has_ramp, calm = settings.modes.zones, settings.display.has_ramp, self._calm
        zone, evidence = self._zoning.sort(statistics, zones, self._zone)
        share = calm.step(zones.levels[zone], statistics.change, settings.display, now_s)
        self._zone = zone = self._zone if calm.holding and self._zone is not None else zone
        tone = self._contrast.step(statistics, zones.contrast, now_s)
        return Wish(
            white_nits=settings.ceiling_nits * share,
            reason=f"{NAMES[zone]} picture: {zones.levels[zone] * 100:.3g} % of the ceiling"
            + "; the contrast needs a ramp" * bool(zones.contrast and not has_ramp),
            evidence=evidence,
            zone=NAMES[zone],
            flag=int(zone == MIDDLE),
            tone=tone if has_ramp else UNCHANGED,
            heading_nits=settings.ceiling_nits * calm.heading,
            at_cut=calm.jumped,
            unfinished=self._contrast.unfinished,
            rest_s=calm.due_s - now_s,
        )
