"""The config's sections for presets, the schedule, ambient light and rules. See docs/automation.md."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from lumad.automation import presets
from lumad.automation.ambient import AmbientSettings
from lumad.automation.night import NightChoice
from lumad.automation.presets import Preset
from lumad.automation.rules import Rule
from lumad.automation.schedule import Entry, endless
from lumad.config import checks, spelling
from lumad.config.automation_keys import (
    AMBIENT_KEYS,
    LOCATION_KEYS,
    MOST_ITEMS,
    PRESET_KEYS,
    ambiguity,
    by_name,
    entry_of,
    rule_of,
)
from lumad.config.files import ConfigError
from lumad.settings import SCHEDULED
from lumad.values import InvalidValue
from lumad.wording import quote
from lumadrivers.problems import Kind, Problem

T = TypeVar("T")

_HALF_A_PLACE = "[location] needs both latitude and longitude"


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
            self.written_rules = self._items(section, value, rule_of)
        elif section == "location":
            self._location |= checks.section(section, value, LOCATION_KEYS)
        else:
            self._ambient = (self._ambient or {}) | checks.section(section, value, AMBIENT_KEYS)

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
                checks.checked(f"[[{section}]] {number}", each, make), self._omissions.path, ambiguity(each)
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
            found = checks.section(f"preset.{quote(name)}", table, PRESET_KEYS)
            name = self._preset_names.get(presets.key(name), name)
            preset = {**self.presets.get(name, {}), **by_name(found)}
            if not preset:
                self._omissions.lack(f"[preset.{quote(name)}]: needs one of {', '.join(PRESET_KEYS)}")
                continue
            self.presets[name], self._preset_names[presets.key(name)] = preset, name
            if len(self.presets.keys() - presets.SHIPPED.keys()) > MOST_ITEMS:
                raise InvalidValue(f"preset: the limit is {MOST_ITEMS} of them")


def _overrules(later: Entry, entry: Entry) -> bool:
    return (later.at, later.offset_s) == (entry.at, entry.offset_s) and any(
        later.values.get(setting, value) != value for setting, value in entry.values.items()
    )
