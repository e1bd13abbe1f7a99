"""Checks the config's keys and values. A fault is an InvalidValue that names the key."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from lumad.config.files import ConfigError
from lumad.config.spelling import normal, table_key
from lumad.values import InvalidValue, number_in
from lumad.wording import quote

T = TypeVar("T")
Checks = Mapping[str, Callable[[Any], Any]]


class Omissions:
    """An entry that lacks what it needs makes a config bad, unless the config says a thing in two spellings.

    What the entry needs may then have been left out, and the entry goes with it.
    """

    def __init__(self) -> None:
        self.path = Path()  # of the file that is being read
        self.forgiving = False
        self.found: list[ConfigError] = []

    def note(self, cause: str) -> None:
        self.found.append(ConfigError(self.path, cause))

    def lack(self, cause: str) -> None:
        if not self.forgiving:
            raise InvalidValue(cause)
        self.note(f"{cause}, so it is left out")


def nearest(name: str, known: Iterable[str]) -> str:
    """A key in the wrong section is as common as a misspelt one, so the last part is compared too."""
    import difflib  # a valid config never needs it

    def likeness(other: str) -> float:
        pairs = ((name, other), (name.rpartition(".")[2], other.rpartition(".")[2]))
        return max(difflib.SequenceMatcher(None, a[:100], b).ratio() for a, b in pairs)

    return max(known, key=likeness)


def checked(name: str, value: Any, check: Callable[[Any], T]) -> T:
    try:
        return check(value)
    except InvalidValue as error:
        raise InvalidValue(f"{name}: {error}") from error


def section(name: str, document: Any, checks: Checks) -> dict[str, Any]:
    return checked(f"[{name}]", document, lambda value: table(value, checks))


def table(document: Any, checks: Checks) -> dict[str, Any]:
    """A key may be another word for one of the checks, as `ceiling` is for `max`."""
    if not isinstance(document, dict):
        raise InvalidValue("is a section, with its keys on the lines below it")
    for key in document:
        if table_key(key) not in checks:
            raise InvalidValue(
                f'unknown key {quote(key)}: the nearest valid key is "{nearest(normal(key), checks)}"'
            )
    by_key = {table_key(key): value for key, value in document.items()}
    return {key: checked(key, value, checks[key]) for key, value in by_key.items()}


def numbers(value: Any, count: int, least: float, most: float) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) != count:
        raise InvalidValue(f"needs a list of {count} numbers, with a point for decimals")
    return tuple(number_in(item, least, most) for item in value)


def rising(value: Any, count: int, least: float, most: float) -> tuple[float, ...]:
    found = numbers(value, count, least, most)
    if list(found) != sorted(found):
        raise InvalidValue("the numbers must not fall from one to the next")
    return found


def path(value: Any) -> Path:
    found = Path(os.path.expanduser(str(value).strip()))  # noqa: PTH111 - Path's own raises for an unknown user
    if not found.is_absolute() or not str(found).isprintable():
        raise InvalidValue(f"{quote(str(value))} is not a file's whole path")
    return found


def named_tables(tables: Any, kind: str, example: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The sections `[kind.NAME]`, each with its name."""
    if not isinstance(tables, dict) or not all(isinstance(each, dict) for each in tables.values()):
        raise InvalidValue(f"{kind}: name the {kind}, as in [{kind}.{example}]")
    for name, each in tables.items():
        if not name.strip() or not name.isprintable() or len(name) > 60:
            raise InvalidValue(f"{kind}: {quote(name)} is not a name of 1 to 60 letters")
        yield name, each
