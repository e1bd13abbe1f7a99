"""The keys of presets, entries, rules, the place and ambient light, each with the parser of its value."""

import datetime
import re
from collections.abc import Callable
from typing import Any, TypeVar

from lumad import values
from lumad.automation.ambient import CAMERA, MOST_LUX, Points
from lumad.automation.rules import OTHERS, SHOWING, UNFOCUSED, Rule
from lumad.automation.schedule import Entry
from lumad.config import checks, spelling
from lumad.config.coordinates import LATITUDE, LONGITUDE
from lumad.settings import IN_PRESETS, SCHEDULED
from lumad.values import InvalidValue
from lumad.wording import quote

T = TypeVar("T")

MOST_ITEMS = 100  # of presets, of entries, of rules and of a curve's points
_TRANSITION_S = 1800.0
_IDLE_S = 300.0
_PLACES = (SHOWING, OTHERS, UNFOCUSED)


def by_name(by_key: dict[str, Any]) -> dict[str, Any]:
    return {each.name: by_key[each.key] for each in IN_PRESETS if each.key in by_key}


def ambiguity(table: dict[str, Any]) -> str:
    if key := spelling.ambiguous_key(table):
        return f"{key} {spelling.TWICE}"
    if any(spelling.normal(key) == "display" and not _displays(value) for key, value in table.items()):
        return 'display needs a name or a list of names, such as ["DP-1", "DP-2"]'
    return ""


def entry_of(table: Any) -> Entry:
    found = checks.table(table, _ENTRY_KEYS)
    settings = by_name(found)
    if "at" not in found or not settings:
        raise InvalidValue("needs `at`, and " + " or ".join(f"`{each.key}`" for each in reversed(SCHEDULED)))
    label, at, offset_s = found["at"]
    return Entry(label, at, offset_s, found.get("transition", _TRANSITION_S), settings)


def rule_of(table: Any) -> Rule:
    found = checks.table(table, _RULE_KEYS)
    found["applications"], found["idle_s"] = found.pop("application", None), found.pop("idle", None)
    settings = by_name({key: found.pop(key) for key in PRESET_KEYS if key in found})
    displays = found.pop("display", None)
    place = next((each for each in map(str.lower, displays or ()) if each in _PLACES), None)
    if place and len(displays) > 1:
        raise InvalidValue(f'display: "{place}" stands alone, and not in a list')
    rule = Rule(displays=None if place else displays, place=place, settings=(*settings.items(),), **found)
    if not rule.label:
        raise InvalidValue(
            'needs a condition: on_battery, application, fullscreen, idle or display = "unfocused"'
        )
    if not rule.sets_something and rule.dim is None and not rule.steady:
        raise InvalidValue(
            f"needs a `preset`, `pause = true`, or one of dim, steady, {', '.join(PRESET_KEYS)}"
        )
    return rule


def _share(value: Any) -> float:
    try:
        in_percent = isinstance(value, str) and value.strip().endswith("%")
        return values.parse_percent(value) / 100 if in_percent else values.number_in(value, 0, 1)
    except InvalidValue:
        raise InvalidValue(
            f'{quote(str(value))} is not a share of the light from 0 to 1, such as 0.3 or "30%"'
        ) from None


def _moment(value: Any) -> tuple[str, datetime.time | str, float]:
    text = "".join(str(value).lower().split()).replace("\u2212", "-")
    if sun := re.fullmatch(r"(sunrise|sunset)(?:([-+])(.+))?", text):
        offset_s = _duration_s(sun[3], 12) if sun[2] else 0
        return text, sun[1], -offset_s if sun[2] == "-" else offset_s
    clock = re.fullmatch(
        r"(\d\d?)[:.]([0-5]\d)(?::([0-5]\d))?([ap]m)?", re.sub(r"^(\d+)(?=[ap]m)", r"\1:00", text)
    )
    if isinstance(value, float) or not clock or int(clock[1]) > (12 if clock[4] else 23):
        raise InvalidValue(f'{quote(str(value))} is not a time such as "21:30", "sunrise" or "sunset-30m"')
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
    return f"{hour:02}:{clock[2]}", datetime.time(hour, int(clock[2]), int(clock[3] or 0)), 0


def _duration_s(value: Any, most_hours: int) -> float:
    if re.fullmatch(r"0+\s*(s|m|min|h)?", str(value).strip().lower()):
        return 0
    seconds = values.parse_duration_s(str(value))
    if seconds > most_hours * 3600:
        raise InvalidValue(f"{quote(str(value))} is over {most_hours} hours")
    return seconds


def _idle_s(value: Any) -> float:
    return _IDLE_S if str(value).strip().lower() == "true" else max(_duration_s(value, 24), 1)


def _names(value: Any) -> tuple[str, ...]:
    names = value if isinstance(value, list) else [value]
    if not names or not all(isinstance(name, str) and name.strip() and name.isprintable() for name in names):
        raise InvalidValue('needs a name or a list of names, such as ["mpv", "vlc"]')
    return tuple(name.strip() for name in names)


def _displays(value: Any) -> tuple[str, ...]:
    """Empty for a value that names none."""
    names = value if isinstance(value, list) else [value]
    if isinstance(value, str):
        return _names(value)
    return tuple(str(name).strip() for name in names) if {*map(type, names)} <= {str, int} else ()


def _curve(value: Any) -> Points:
    pairs = isinstance(value, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in value)
    if not pairs or not 2 <= len(value) <= MOST_ITEMS:
        raise InvalidValue(f"needs 2 to {MOST_ITEMS} pairs of lux and cd/m², such as [[0, 30], [1000, 250]]")
    lux = checks.rising([pair[0] for pair in value], len(value), 0, MOST_LUX)
    nits = checks.rising([pair[1] for pair in value], len(value), values.LEAST_NITS, values.MOST_NITS)
    return tuple(zip(lux, nits, strict=True))


def _sensor(value: Any) -> str:
    word = str(value).strip().lower()
    if word in ("auto", CAMERA):
        return word
    if not word.startswith(("/", "~")):
        raise InvalidValue(f'{quote(str(value))} is not "auto", "{CAMERA}" or a file\'s whole path')
    return str(checks.path(value))


def _baud(value: Any) -> int:
    if (baud := values.number_in(value, _BAUDS[0], _BAUDS[-1])) not in _BAUDS:
        raise InvalidValue(f"is one of {', '.join(map(str, _BAUDS))}")
    return int(baud)


def _is_auto(value: Any) -> bool:
    return str(value).strip().lower() == "auto"


def _or_auto(check: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda value: None if _is_auto(value) else check(value)


_BAUDS = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600)
PRESET_KEYS: checks.Checks = {each.key: each.parse for each in IN_PRESETS}
_ENTRY_KEYS: checks.Checks = {
    "at": _moment,
    "transition": lambda value: _duration_s(value, 12),
    **{each.key: _or_auto(each.parse) for each in SCHEDULED},
}
LOCATION_KEYS: checks.Checks = {each.name: each.parse for each in (LATITUDE, LONGITUDE)}
AMBIENT_KEYS: checks.Checks = {
    "enabled": values.parse_flag,
    "curve": _curve,
    "time_constant": lambda value: values.number_in(value, 0.1, 600),
    "hysteresis": lambda value: values.number_in(value, 0.05, 10),
    "sensor": _sensor,
    "baud": _baud,
    "in_lid": values.parse_flag,
}
_RULE_KEYS: checks.Checks = {
    "on_battery": values.parse_flag,
    "application": _names,
    "fullscreen": values.parse_flag,
    "idle": _idle_s,
    "display": _displays,
    "preset": str,
    "pause": values.parse_flag,
    "dim": _share,
    "steady": values.parse_flag,
    "enabled": values.parse_flag,
    **PRESET_KEYS,
}
