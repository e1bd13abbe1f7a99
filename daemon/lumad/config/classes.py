"""The config's classes of use, which `verify --class` tests a display against. See docs/quality.md."""

from dataclasses import replace
from typing import Any

from lumad import values
from lumad.automation import presets
from lumad.config import checks
from lumad.qa.limits import SHIPPED, Limits
from lumad.values import InvalidValue, number_in
from lumad.wording import quote

_MOST_CLASSES = 100


def add(classes: dict[str, Limits], tables: Any) -> None:
    """A class of the config changes a shipped one, or an earlier file's, key by key."""
    for name, table in checks.named_tables(tables, "class", "dental"):
        key, found = presets.key(name), checks.section(f"class.{quote(name)}", table, _KEYS)
        classes[key] = replace(classes.get(key, Limits(name)), **found)
        if len(classes) > len(SHIPPED) + _MOST_CLASSES:
            raise InvalidValue(f"class: the limit is {_MOST_CLASSES} of them")


def _share(value: Any) -> float:
    """From a percentage. One under 1 was probably meant as a share, and is refused."""
    return number_in(value.strip().removesuffix("%") if isinstance(value, str) else value, 1, 100) / 100


_KEYS: checks.Checks = {
    "white": lambda value: number_in(value, values.LEAST_NITS, values.MOST_NITS),
    "black": lambda value: number_in(value, 0, 100),
    "ratio": lambda value: number_in(value, 1, 1_000_000),
    "contrast": _share,
    "colour": lambda value: number_in(value, 0.001, 0.1),
    "uniformity": _share,
    "between": _share,
}
