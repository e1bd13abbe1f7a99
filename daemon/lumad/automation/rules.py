"""Rules: a preset or a pause, for as long as some conditions hold."""

import fnmatch
import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

# The conditions that each source tells of.
POWER, WINDOWS, IDLENESS = ("on_battery",), ("applications", "fullscreen"), ("idle_s",)


@dataclass(frozen=True)
class Facts:
    on_battery: bool = False
    application: tuple[str, ...] = ()  # the names of the one that has the focus
    fullscreen: bool = False
    idle_s: float = 0.0
    unheard: tuple[str, ...] = ()  # the conditions whose source is silent, so that their facts are defaults


@dataclass(frozen=True)
class Rule:
    """All its conditions must hold. None is no condition."""

    preset: str | None = None
    pause: bool = False
    displays: tuple[str, ...] | None = None  # patterns of those that it acts on
    on_battery: bool | None = None
    applications: tuple[str, ...] | None = None  # patterns, of which one must match
    fullscreen: bool | None = None
    idle_s: float | None = None

    @functools.cached_property
    def label(self) -> str:
        conditions = (
            {True: "on battery", False: "on mains", None: ""}[self.on_battery],
            " or ".join(self.applications or ()),
            {True: "full screen", False: "in a window", None: ""}[self.fullscreen],
            "idle" * (self.idle_s is not None),
        )
        return ", ".join(filter(None, conditions))

    @functools.cached_property
    def key(self) -> str:
        """Tells it from any other rule, from one run to the next."""
        parts = {
            "preset": self.preset,
            "pause": self.pause,
            "display": self.displays and ", ".join(self.displays),
            "on_battery": self.on_battery,
            "applications": self.applications,
            "fullscreen": self.fullscreen,
            "idle_s": self.idle_s,
        }
        return " ".join(f"{name}={value}" for name, value in parts.items() if value is not None)

    def acts_on(self, names: Iterable[str]) -> bool:
        """`names` are those that a display answers to."""
        return _matches(self.displays, names)

    def may_hold(self, facts: Facts) -> bool:
        """Whether it holds as far as anything has been heard."""
        waived: dict[str, Any] = dict.fromkeys(facts.unheard)
        return replace(self, **waived).holds(facts)

    def holds(self, facts: Facts) -> bool:
        return (
            _matches(self.applications, facts.application)
            and self.on_battery in (None, facts.on_battery)
            and self.fullscreen in (None, facts.fullscreen)
            and facts.idle_s >= (self.idle_s or 0)
        )


def _matches(patterns: tuple[str, ...] | None, names: Iterable[str]) -> bool:
    return patterns is None or any(_expression(patterns).match(name.casefold()) for name in names)


@functools.lru_cache(maxsize=256)
def _expression(patterns: tuple[str, ...]) -> re.Pattern[str]:
    """A pattern also stands for itself to the letter, and for each of its parts between commas."""
    whole = [each.casefold() for each in patterns]
    parts = dict.fromkeys(
        [*whole, *(part.strip() for each in whole for part in each.split(",") if part.strip())]
    )
    return re.compile(
        "|".join([*(rf"{re.escape(each)}\Z" for each in whole), *map(fnmatch.translate, parts)])
    )
