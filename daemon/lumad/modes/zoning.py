"""Sorts frames into a dark, a middle and a bright zone, by their key, with hold bands between the zones."""

from typing import NamedTuple

from lumad.modes.settings import ZoneSettings
from lumad.picture.change import Change
from lumad.picture.statistics import Statistics

DARK, MIDDLE, BRIGHT = range(3)
NAMES = ("dark", "middle", "bright")

_TIE = 0.02  # of the pixels: two levels this close in frequency cannot be ranked by a sample
_HYSTERESIS = 0.15  # of the pixels


class Sorted(NamedTuple):
    zone: int
    evidence: str


class Zoning:
    """Keeps the kind of the key from one cut to the next, or the key would jump as a page scrolls."""

    def __init__(self) -> None:
        self._level: int | None = None  # that is the key. With None, the mean is
        self._change: Change | None = None

    def sort(self, statistics: Statistics, zones: ZoneSettings, in_force: int | None) -> Sorted:
        """The zone `in_force` is the latch, and not only the method's flag.

        Dark and bright share flag 0, so a latch on the flag alone would miss a cut from one to the other.
        """
        if statistics.change is not self._change and zones.key != "mean":
            afresh = self._change is None or statistics.change.cut or statistics.change.film_cut
            self._level, self._change = self._key_level(statistics, zones, afresh), statistics.change
        name, key = ("mean", statistics.mean) if self._level is None else ("most frequent", self._level)
        allowed, region = _region(key, zones)
        zone = in_force if in_force is not None and in_force in allowed else allowed[0]
        return Sorted(zone, f"{name} level {key:.0f} is {region}")

    def _key_level(self, statistics: Statistics, zones: ZoneSettings, afresh: bool) -> int | None:
        """Black and white stripes have two most frequent levels, and are judged by their mean."""
        share, margin, held = statistics.mode_share, 0.0 if afresh else _HYSTERESIS, self._level
        if held is not None and not afresh:
            least = max(zones.share - margin, zones.share / 2) if zones.key == "auto" else 0.0
            if statistics.share_at(held) >= max(least, share - 2 * margin):
                return held
        if zones.key == "mode":
            return statistics.mode
        leads = share >= min(zones.share + margin, 1) and share - statistics.second_share > max(_TIE, margin)
        return statistics.mode if leads else None


def _region(key: float, zones: ZoneSettings) -> tuple[tuple[int, ...], str]:
    """The zones that may stay in force at this key (the first takes over from any other), and its name."""
    first, second, third, fourth = zones.boundaries
    if key < first:
        return (DARK,), f"under {first:g}"
    if key <= second:
        return (MIDDLE, DARK), f"in the hold band {first:g} to {second:g}"
    if key < third:
        return (MIDDLE,), f"between {second:g} and {third:g}"
    if key <= fourth:
        return (MIDDLE, BRIGHT), f"in the hold band {third:g} to {fourth:g}"
    return (BRIGHT,), f"over {fourth:g}"
