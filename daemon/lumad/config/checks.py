"""Checks the config's keys and values. A fault is an InvalidValue that names the key."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from lumad.values import InvalidValue, number_in
from lumad.wording import quote

Checks = Mapping[str, Callable[[Any], Any]]


def normal(key: str) -> str:
    return ".".join(part.strip() for part in key.lower().replace("-", "_").split("."))


def nearest(name: str, known: Iterable[str]) -> str:
    """A key in the wrong section is as common as a misspelt one, so the last part is compared too."""
    import difflib  # a valid config never needs it

    def likeness(other: str) -> float:
        pairs = ((name, other), (name.rpartition(".")[2], other.rpartition(".")[2]))
        return max(difflib.SequenceMatcher(None, a[:100], b).ratio() for a, b in pairs)

    return max(known, key=likeness)


def checked(name: str, value: Any, check: Callable[[Any], Any]) -> Any:
    try:
        return check(value)
    except InvalidValue as error:
        raise InvalidValue(f"{name}: {error}") from error


def table(document: Any, checks: Checks) -> dict[str, Any]:
    if not isinstance(document, dict):
        raise InvalidValue("is a section, with its keys on the lines below it")
    for key in document:
        if normal(key) not in checks:
            raise InvalidValue(
                f'unknown key {quote(key)}: the nearest valid key is "{nearest(normal(key), checks)}"'
            )
    return {normal(key): checked(normal(key), value, checks[normal(key)]) for key, value in document.items()}


def rising(value: Any, count: int, least: float, most: float) -> tuple[float, ...]:
    if not isinstance(value, list) or len(value) != count:
        raise InvalidValue(f"needs a list of {count} numbers, with a point for decimals")
    numbers = [number_in(item, least, most) for item in value]
    if numbers != sorted(numbers):
        raise InvalidValue("the numbers must not fall from one to the next")
    return tuple(numbers)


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
