"""The night, in words for people."""

from collections.abc import Iterable
from typing import Any

from lumad.wording import listed, local_time
from lumadrivers.problems import Kind

DESKTOP_HAS_COLOUR = "the desktop's Night Light is on, so lumad leaves the colour to it"


def lines(night: dict[str, Any], displays: list[dict[str, Any]]) -> list[str]:
    """`night` is the status's key of that name."""
    return [f"Night: {_setting(night, displays)}.", _sun(night)]


def cannot_tint(displays: Iterable[dict[str, Any]]) -> bool:
    """Whether the desktop has no ramp at all."""
    return any(
        each["kind"] == Kind.DESKTOP_HAS_NO_RAMP for one in displays for each in one["problem_details"]
    )


def _setting(night: dict[str, Any], displays: list[dict[str, Any]]) -> str:
    where: dict[int, list[str]] = {}
    for each in displays:
        where.setdefault(each["night"], []).append(each["connector"])
    where = where or {night["temperature"] * night["on"]: []}
    warm = [
        f"{kelvin} K" + f" on {listed(names, 'and')}" if len(where) > 1 else f"{kelvin} K"
        for kelvin, names in where.items()
        if kelvin
    ]
    setting = f"{', '.join(warm)} from sunset to sunrise" if warm else "off"
    if warm and cannot_tint(displays):
        return f"{setting}, but this desktop lets no program tint the screen"
    return f"{setting}; {DESKTOP_HAS_COLOUR}" if night["desktop"] else setting


def _sun(night: dict[str, Any]) -> str:
    if night["polar"]:
        today = f"Today has no sunset and no sunrise, as it is polar {night['polar']}"
    else:
        sunset, sunrise = (local_time(night[key] + 30)[-5:] for key in ("sunset", "sunrise"))
        today = f"Today's sunset is at {sunset}, and sunrise at {sunrise}"
    if night["zone"]:
        return f"{today}, by the time zone {night['zone']}."
    if night["place"] == "location":
        return f"{today}, by the config's [location]."
    return f"{today}. That is a guess, as the time zone names no place: put a [location] in the config."
