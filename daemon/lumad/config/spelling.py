"""Which keys of a config mean the same, and what a file means that has several of them."""

from collections.abc import Callable, Sequence
from typing import Any

from lumad import inputs
from lumad.automation import presets

LISTS = ("schedule", "rule")
SECTIONS = ("preset", "location", "ambient", *LISTS)
TWICE = "is given twice, with different values"

_SECTION_WORDS = {"classes": "class", **{f"{each}s": each for each in SECTIONS}}
_KEY_WORDS = {"ceiling": "max", "color": "colour"}
_DEEPEST = 4  # as in display.NAME.zones.levels

Table = dict[str, Any]


class Joined(list[Any]):
    """A list that its file spells in several ways, as in [[rule]] and [[Rules]], in the file's order."""


def normal(key: str) -> str:
    return ".".join(part.strip() for part in key.lower().replace("-", "_").split("."))


def section_key(name: str) -> str:
    return _SECTION_WORDS.get(normal(name), normal(name))


def table_key(name: str) -> str:
    return _KEY_WORDS.get(normal(name), normal(name))


def display_key(name: str) -> str:
    return name.strip().casefold()


def settled(document: Table) -> tuple[Table, list[str]]:
    """Return the document with one spelling of each key, and the keys left out because theirs disagree."""
    ambiguous: list[str] = []

    def merged(tables: Sequence[Table], where: tuple[str, ...]) -> Table:
        found: Table = {}
        for pairs in _spellings(tables, _fold(where)):
            key, values = pairs[0][0], [value for _, value in pairs]
            are_tables = [isinstance(value, dict) for value in values]
            if all(are_tables) and len(where) < _DEEPEST:
                found[key] = merged(values, (*where, key))
            elif any(are_tables):  # of which one is wrong, as the checks will say
                found |= pairs
            elif _agree(values):
                found[key] = values[0]
            else:
                ambiguous.append(".".join((*where, key)))
        return found

    return merged([document], ()), ambiguous


def ambiguous_key(item: Table) -> str | None:
    """Of a rule, or of an entry of the schedule."""
    spellings = _spellings([item], table_key)
    return next((pairs[0][0] for pairs in spellings if not _agree([value for _, value in pairs])), None)


def _spellings(tables: Sequence[Table], fold: Callable[[str], str]) -> list[list[tuple[str, Any]]]:
    found: dict[str, list[tuple[str, Any]]] = {}
    for table in tables:
        for key, value in table.items():
            if "." in key and fold in (section_key, table_key):  # as in "zones.levels", in quotes
                key, inner = key.split(".", 1)
                value = {inner: value}
            found.setdefault(fold(key), []).append((key, value))
    return list(found.values())


def _fold(where: tuple[str, ...]) -> Callable[[str], str]:
    match [section_key(each) for each in where]:
        case []:
            return section_key
        case ["display"]:
            return display_key
        case ["preset" | "class"]:
            return presets.key
        case ["display", _, "inputs"]:
            return inputs.key
    return table_key


def _agree(values: Sequence[Any]) -> bool:
    return all(each == values[0] or str(each).lower() == str(values[0]).lower() for each in values[1:])
