"""Sunrise and sunset as moments, which no time zone or date line shifts."""

import datetime
import functools

_HORIZON_DEGREES = -0.833  # of the sun's centre, when its rim touches the refracted horizon
_HALF_DAY_S = 43_200


@functools.lru_cache(maxsize=64)
def event_s(rising: bool, day: datetime.date, latitude: float, longitude: float) -> float | None:
    """Around that day's noon. A polar day has no sunset, and its sunrise is at midnight. A polar night has
    no sunrise, and its sunset is at noon. So the last event always tells whether it is day."""
    from astral import Observer, sun  # a command that only reads the config does without it

    observer = Observer(latitude, longitude)

    def is_up(at_s: float) -> bool:
        moment = datetime.datetime.fromtimestamp(at_s, datetime.UTC)
        return sun.elevation(observer, moment, with_refraction=False) > _HORIZON_DEGREES

    up_s = sun.noon(observer, day).timestamp()
    down_s = up_s + (-_HALF_DAY_S if rising else _HALF_DAY_S)
    if not is_up(up_s):
        return None if rising else up_s
    if is_up(down_s):
        return down_s if rising else None
    while abs(up_s - down_s) > 1:
        middle_s = (up_s + down_s) / 2
        up_s, down_s = (middle_s, down_s) if is_up(middle_s) else (up_s, middle_s)
    return up_s
