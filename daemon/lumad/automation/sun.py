"""Sunrise and sunset as moments, which no time zone or date line shifts."""

import datetime
import functools
from math import asin, atan2, cos, pi, radians, remainder, sin, tau

_HORIZON = radians(-0.833)  # of the sun's centre, when its rim touches the refracted horizon
_HALF_DAY_S = 43_200
_EPOCH_S = 946_728_000  # noon of 2000-01-01, in Greenwich


@functools.lru_cache(maxsize=64)
def event_s(rising: bool, day: datetime.date, latitude: float, longitude: float) -> float | None:
    """Around that day's noon. A polar day has no sunset, and its sunrise is at midnight. A polar night has
    no sunrise, and its sunset is at noon. So the last event always tells whether it is day."""
    north = radians(latitude)

    def is_up(at_s: float) -> bool:
        declination, hour_angle = _position(at_s, longitude)
        return sin(north) * sin(declination) + cos(north) * cos(declination) * cos(hour_angle) > sin(_HORIZON)

    up_s = datetime.datetime.combine(day, datetime.time(12), datetime.UTC).timestamp() - 240 * longitude
    up_s -= _position(up_s, longitude)[1] / pi * _HALF_DAY_S
    down_s = up_s + (-_HALF_DAY_S if rising else _HALF_DAY_S)
    if not is_up(up_s):
        return None if rising else up_s
    if is_up(down_s):
        return down_s if rising else None
    while abs(up_s - down_s) > 1:
        middle_s = (up_s + down_s) / 2
        up_s, down_s = (middle_s, down_s) if is_up(middle_s) else (up_s, middle_s)
    return up_s


def _position(at_s: float, longitude: float) -> tuple[float, float]:
    """The sun's declination and hour angle, to 0.01°, by the Astronomical Almanac's short formulas."""
    days = (at_s - _EPOCH_S) / (2 * _HALF_DAY_S)
    mean, anomaly = radians(280.460 + 0.9856474 * days), radians(357.528 + 0.9856003 * days)
    true = mean + radians(1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly))
    tilt = radians(23.439 - 4e-7 * days)
    lead = mean - atan2(cos(tilt) * sin(true), cos(true))
    return asin(sin(tilt) * sin(true)), remainder(tau * days + radians(longitude) + lead, tau)
