"""Mode `zones`: three levels of light for dark, middle and bright pictures, with hold bands between."""

from typing import TYPE_CHECKING

from lumad.modes.wish import Settings, Wish, ZoneSettings

if TYPE_CHECKING:
    from lumad.picture.statistics import Statistics

_DARK, _MIDDLE, _BRIGHT = range(3)
_NAMES = ("dark", "middle", "bright")


class Zones:
    """Latches the zone, not only the method's flag.

    Dark and bright share flag 0, so a latch on the flag alone would miss a cut from one to the other.
    """

    watches_picture = True

    def __init__(self) -> None:
        self._zone: int | None = None

    def step(self, statistics: "Statistics | None", settings: Settings, now_s: float) -> Wish:
        if statistics is None:
            return Wish(settings.ceiling_nits, "no picture to adapt to: at the ceiling")
        key, key_name = _key(statistics, settings.zones)
        allowed, region = _region(key, settings.zones)
        if self._zone is None or self._zone not in allowed:
            self._zone = allowed[0]
        level = settings.zones.levels[self._zone]
        return Wish(
            white_nits=settings.ceiling_nits * level,
            reason=f"{_NAMES[self._zone]} picture: {level * 100:.3g} % of the ceiling",
            evidence=f"{key_name} {key:.0f} is {region}",
            zone=_NAMES[self._zone],
            flag=int(self._zone == _MIDDLE),
        )


def _key(statistics: "Statistics", zones: ZoneSettings) -> tuple[float, str]:
    if zones.key == "mode" or (zones.key == "auto" and statistics.mode_share >= zones.share):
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
