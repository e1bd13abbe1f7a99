"""Mode `zones`: three levels of light for dark, middle and bright pictures, with hold bands between."""

from lumad.light.tone import UNCHANGED
from lumad.modes.contrast import Contrast
from lumad.modes.filters import Steady
from lumad.modes.settings import ZoneSettings
from lumad.modes.wish import Abilities, Look, Settings, Wish, without_picture
from lumad.picture.statistics import Statistics

_DARK, _MIDDLE, _BRIGHT = range(3)
_NAMES = ("dark", "middle", "bright")
_TIE = 0.02  # of the pixels: two levels this close in frequency cannot be ranked by a sample


class Zones:
    """Latches the zone, not only the method's flag.

    Dark and bright share flag 0, so a latch on the flag alone would miss a cut from one to the other.
    """

    def __init__(self) -> None:
        self._zone: int | None = None
        self._steady = Steady()
        self._contrast = Contrast()

    def look(self, display: Abilities) -> Look:
        return Look.SELDOM

    def step(self, statistics: Statistics | None, settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return without_picture(settings)
        zones, has_ramp = settings.modes.zones, settings.display.has_ramp
        key, key_name = _key(statistics, zones)
        allowed, region = _region(key, zones)
        wanted = self._zone if self._zone in allowed else allowed[0]
        if self._steady.follows(wanted, now_s) or self._zone is None:
            self._zone = wanted
        level = zones.levels[self._zone]
        tone = self._contrast.step(statistics, zones.contrast, now_s)
        return Wish(
            white_nits=settings.ceiling_nits * level,
            reason=f"{_NAMES[self._zone]} picture: {level * 100:.3g} % of the ceiling"
            + "; the contrast needs a ramp" * bool(zones.contrast and not has_ramp),
            evidence=f"{key_name} {key:.0f} is {region}",
            zone=_NAMES[self._zone],
            flag=int(self._zone == _MIDDLE),
            tone=tone if has_ramp else UNCHANGED,
            unfinished=self._steady.holding or self._contrast.unfinished,
        )


def _key(statistics: Statistics, zones: ZoneSettings) -> tuple[float, str]:
    """Black and white stripes have two most frequent levels, and are judged by their mean."""
    share = statistics.mode_share
    if zones.key == "mode" or (
        zones.key == "auto" and share >= zones.share and share - statistics.second_share > _TIE
    ):
        return statistics.mode, "most frequent level"
    return statistics.mean, "mean level"


def _region(key: float, zones: ZoneSettings) -> tuple[tuple[int, ...], str]:
    """The zones that may stay in force at this key (the first takes over from any other), and its name."""
    first, second, third, fourth = zones.boundaries
    if key < first:
        return (_DARK,), f"under {first:g}"
    if key <= second:
        return (_MIDDLE, _DARK), f"in the hold band {first:g} to {second:g}"
    if key < third:
        return (_MIDDLE,), f"between {second:g} and {third:g}"
    if key <= fourth:
        return (_MIDDLE, _BRIGHT), f"in the hold band {third:g} to {fourth:g}"
    return (_BRIGHT,), f"over {fourth:g}"
