"""Finds a [location] that does not fit the time zone. What it says names neither, as reports are public."""

import math
import time

from lumad.config import place
from lumadrivers.problems import Problem

Degrees = tuple[float, float]

_MOST_HOURS = 3.5  # between the sun and the clock. In the far west of China they are 3.1 apart
_NEAR_KM = 800  # of the zone's city, within which any place is believed
_NEARER = 3  # times, which a mended place must be
_EARTH_KM = 6371


def misplaced(location: Degrees) -> Problem | None:
    """A machine on UTC may stand anywhere."""
    zone, (north, east) = place.find(None), location
    has_city, away_km = zone.source == place.TIME_ZONE, _km(location, zone.degrees)
    if away_km < _NEAR_KM if has_city else time.timezone == 0:
        return None
    mended = {
        (north, -east): "check the longitude's sign, which is a minus west of Greenwich",
        (-north, east): "check the latitude's sign, which is a minus south of the equator",
        (-north, -east): "check both signs, as south and west are a minus",
    }
    if abs(east) <= 90:
        mended[east, north] = "check whether the latitude and the longitude are swapped"
    nearest = min(mended, key=lambda each: _km(each, zone.degrees))
    cause = "[location] does not fit the time zone, so sunset and sunrise may be wrong"
    if has_city and _NEARER * _km(nearest, zone.degrees) < away_km:
        return Problem(cause, mended[nearest])
    if abs((east / 15 + time.timezone / 3600 + 12) % 24 - 12) > _MOST_HOURS:
        return Problem(cause, "check its signs and their order, or remove it to take the time zone's city")
    return None


def _km(one: Degrees, other: Degrees) -> float:
    north, east, other_north, other_east = map(math.radians, (*one, *other))
    cosine = math.sin(north) * math.sin(other_north)
    cosine += math.cos(north) * math.cos(other_north) * math.cos(east - other_east)
    return _EARTH_KM * math.acos(min(max(cosine, -1.0), 1.0))
