"""The config's sections for presets, the schedule, ambient light and rules. See docs/automation.md."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from lumad import values
from lumad.automation import presets
from lumad.automation.ambient import CAMERA, MOST_LUX, AmbientSettings, Points
from lumad.automation.night import NightChoice
from lumad.automation.presets import Preset
from lumad.automation.rules import OTHERS, SHOWING, UNFOCUSED, Rule
from lumad.automation.schedule import Entry, endless
from lumad.config import checks, spelling
from lumad.config.coordinates import LATITUDE, LONGITUDE
from lumad.config.files import ConfigError
from lumad.settings import IN_PRESETS, SCHEDULED
from lumad.values import InvalidValue
from lumad.wording import quote
from lumadrivers.problems import Kind, Problem

T = TypeVar("T")

MOST_ITEMS = 100  # of presets, of entries, of rules and of a curve's points
_HALF_A_PLACE = "[location] needs both latitude and longitude"
_TRANSITION_S = 1800.0
_IDLE_S = 300.0
_PLACES = (SHOWING, OTHERS, UNFOCUSED)


@dataclass(frozen=True)
class Written(Generic[T]):
    """An item of a list, whether or not it is in force."""

    item: T
    path: Path
    ambiguity: str


class AutomationConfig:
    """A later file lays its presets over the earlier ones key by key, and replaces a list whole."""

    def __init__(self, omissions: checks.Omissions) -> None:
        self.presets = dict(presets.SHIPPED)
        self.schedule: list[Entry] = []
        self.rules: list[Rule] = []
        self.written_schedule: list[Written[Entry]] = []
        self.written_rules: list[Written[Rule]] = []
        self.omitted: list[ConfigError] = []  # of those two
        self.nights: dict[str, NightChoice] = {}  # by the display's section. The top of the file is ""
        self._omissions = omissions
        self._preset_names = {presets.key(name): name for name in self.presets}
        self._location: dict[str, float] = {}
        self._ambient: dict[str, Any] | None = None

    @property
    def place(self) -> tuple[float, float] | None:
        location = self._location
        return (location["latitude"], location["longitude"]) if len(location) == 2 else None

    @property
    def refuses_ambient(self) -> bool:
        return self._ambient is not None and self.ambient is None

    @property
    def notes(self) -> list[Problem]:
        """What is in force as it is written, and is hardly meant so."""
        found = [
            Problem(
                f"the schedule's {each.noun} never ends, and so holds all day",
                f'add an entry that hands it back, with `{each.key} = "auto"`',
                Kind.BAD_CONFIG,
            )
            for each in endless(self.schedule)
        ]
        half = Problem(f"{_HALF_A_PLACE}, so the time zone gives the place", kind=Kind.BAD_CONFIG)
        return found + [half] * (len(self._location) == 1)

    def night_for(self, names: Sequence[str]) -> NightChoice:
        """`names` are those that the display answers to, the least specific first."""
        found = NightChoice()
        for name in ("", *names) if self.nights else ():
            found = self.nights.get(name.casefold(), found).over(found)
        return found

    @property
    def ambient(self) -> AmbientSettings | None:
        is_on = self._ambient is not None and self._ambient.get("enabled", True)
        return self.written_ambient if is_on else None

    @property
    def written_ambient(self) -> AmbientSettings:
        """The settings, whether or not they are in force."""
        return AmbientSettings(
            **{key: each for key, each in (self._ambient or {}).items() if key != "enabled"}
        )

    @property
    def any(self) -> bool:
        return bool(self.schedule or self.rules or self.ambient)

    @property
    def moves_the_ceiling(self) -> bool:
        """True if an automatic source sets the ceiling, or the temperature, which takes light too."""
        by_rule = (
            rule.preset or each.name in dict(rule.settings) for rule in self.rules for each in SCHEDULED
        )
        return bool(self.schedule or self.ambient or any(by_rule))

    def settings_of(self, rule: Rule) -> dict[str, object]:
        return {**(self.preset(rule.preset) if rule.preset else {}), **dict(rule.settings)}

    def has_preset(self, name: str) -> bool:
        return presets.key(name) in self._preset_names

    def preset(self, name: str) -> Preset:
        if known := self._preset_names.get(presets.key(name)):
            return self.presets[known]
        raise InvalidValue(f"unknown preset {quote(name)}: choose from {', '.join(self.presets)}")

    def add(self, section: str, value: Any) -> None:
        if section == "preset":
            self._add_presets(value)
        elif section == "schedule":
            self.written_schedule = self._items(section, value, entry_of)
        elif section == "rule":
            self.written_rules = self._items(section, value, _rule)
        elif section == "location":
            self._location |= checks.section(section, value, _LOCATION_KEYS)
        else:
            self._ambient = (self._ambient or {}) | checks.section(section, value, _AMBIENT_KEYS)

    def check(self) -> None:
        """Put in force the items that have what they need. Call this once a whole file has been added."""
        self.omitted = []
        rules = self._in_force("rule", self.written_rules, self._lack_of_rule)
        self.rules = [rule for rule in rules.values() if rule.enabled]
        entries = self._in_force("schedule", self.written_schedule, self._lack_of_entry)
        self.schedule = list(entries.values())
        for number, entry in entries.items():
            if later := next((n for n in entries if n > number and _overrules(entries[n], entry)), None):
                cause = f"[[schedule]] {number}: entry {later} has the same time, and overrules it"
                self.omitted.append(ConfigError(self.written_schedule[0].path, cause))

    def _items(self, section: str, tables: Any, make: Callable[[Any], T]) -> list[Written[T]]:
        if not isinstance(tables, list):
            raise InvalidValue(f"{section}: begin each with [[{section}]], in double brackets")
        if isinstance(tables, spelling.Joined):
            self._omissions.forgiving = True
        elif len(tables) > MOST_ITEMS:
            raise InvalidValue(f"{section}: the limit is {MOST_ITEMS} of them")
        return [
            Written(
                checks.checked(f"[[{section}]] {number}", each, make), self._omissions.path, _ambiguity(each)
            )
            for number, each in enumerate(tables, 1)
        ]

    def _in_force(self, section: str, items: list[Written[T]], lack_of: Callable[[T], str]) -> dict[int, T]:
        """By their numbers."""
        found = {}
        for number, each in enumerate(items[:MOST_ITEMS], 1):
            lack = lack_of(each.item)
            if lack and not self._omissions.forgiving:
                raise InvalidValue(f"[[{section}]] {number}: {lack}")
            if cause := each.ambiguity or lack:
                self.omitted.append(
                    ConfigError(each.path, f"[[{section}]] {number}: {cause}; it is left out")
                )
            else:
                found[number] = each.item
        if len(items) > MOST_ITEMS:
            cause = f"[[{section}]]: the limit is {MOST_ITEMS} of them, and the rest are left out"
            self.omitted.append(ConfigError(items[0].path, cause))
        return found

    def _lack_of_rule(self, rule: Rule) -> str:
        try:
            if rule.preset is not None:
                self.preset(rule.preset)
        except InvalidValue as error:
            return str(error)
        return ""

    def _lack_of_entry(self, entry: Entry) -> str:
        return _HALF_A_PLACE if len(self._location) == 1 and isinstance(entry.at, str) else ""

    def _add_presets(self, tables: Any) -> None:
        for name, table in checks.named_tables(tables, "preset", "reading"):
            found = checks.section(f"preset.{quote(name)}", table, _PRESET_KEYS)
            name = self._preset_names.get(presets.key(name), name)
            preset = {**self.presets.get(name, {}), **_by_name(found)}
            if not preset:
                self._omissions.lack(f"[preset.{quote(name)}]: needs one of {', '.join(_PRESET_KEYS)}")
                continue
            self.presets[name], self._preset_names[presets.key(name)] = preset, name
            if len(self.presets.keys() - presets.SHIPPED.keys()) > MOST_ITEMS:
                raise InvalidValue(f"preset: the limit is {MOST_ITEMS} of them")


def _by_name(by_key: dict[str, Any]) -> dict[str, Any]:
    return {each.name: by_key[each.key] for each in IN_PRESETS if each.key in by_key}


def _ambiguity(table: dict[str, Any]) -> str:
    if key := spelling.ambiguous_key(table):
        return f"{key} {spelling.TWICE}"
    if any(spelling.normal(key) == "display" and not _displays(value) for key, value in table.items()):
        return 'display needs a name or a list of names, such as ["DP-1", "DP-2"]'
    return ""


def _overrules(later: Entry, entry: Entry) -> bool:
    return (later.at, later.offset_s) == (entry.at, entry.offset_s) and any(
        later.values.get(setting, value) != value for setting, value in entry.values.items()
    )


def entry_of(table: Any) -> Entry:
    found = checks.table(table, _ENTRY_KEYS)
    settings = _by_name(found)
    if "at" not in found or not settings:
        raise InvalidValue("needs `at`, and " + " or ".join(f"`{each.key}`" for each in reversed(SCHEDULED)))
    label, at, offset_s = found["at"]
    return Entry(label, at, offset_s, found.get("transition", _TRANSITION_S), settings)


def _rule(table: Any) -> Rule:
    found = checks.table(table, _RULE_KEYS)
    found["applications"], found["idle_s"] = found.pop("application", None), found.pop("idle", None)
    settings = _by_name({key: found.pop(key) for key in _PRESET_KEYS if key in found})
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
            f"needs a `preset`, `pause = true`, or one of dim, steady, {', '.join(_PRESET_KEYS)}"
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
_PRESET_KEYS: checks.Checks = {each.key: each.parse for each in IN_PRESETS}
_ENTRY_KEYS: checks.Checks = {
    "at": _moment,
    "transition": lambda value: _duration_s(value, 12),
    **{each.key: _or_auto(each.parse) for each in SCHEDULED},
}
_LOCATION_KEYS: checks.Checks = {each.name: each.parse for each in (LATITUDE, LONGITUDE)}
_AMBIENT_KEYS: checks.Checks = {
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
    **_PRESET_KEYS,
}
