"""Rules: settings, a dim or a pause, for as long as some conditions hold."""

import fnmatch
import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

# The conditions that each source tells of.
POWER, WINDOWS, IDLENESS = ("on_battery",), ("applications", "fullscreen"), ("idle_s",)
PLACES = ("place",)

# What a rule's `display` may say in place of names.
SHOWING, OTHERS, UNFOCUSED = "showing", "others", "unfocused"


class Shown(NamedTuple):
    """A window that can be seen."""

    names: tuple[str, ...]  # of its application
    displays: frozenset[str]  # by their ids
    focused: bool = False
    fullscreen: bool = False


@dataclass(frozen=True)
class Facts:
    on_battery: bool = False
    application: tuple[str, ...] = ()  # the names of the one that has the focus
    fullscreen: bool = False
    idle_s: float = 0.0
    unheard: tuple[str, ...] = ()  # the conditions whose source is silent, so that their facts are defaults
    windows: tuple[Shown, ...] = ()
    displays: frozenset[str] = frozenset()  # the ids of those on which the desktop can put a window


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
    place: str | None = None  # SHOWING, OTHERS or UNFOCUSED, in place of `displays`
    settings: tuple[tuple[str, object], ...] = ()  # its own, by their names. They overrule its preset's
    dim: float | None = None  # the share of the light that stays
    steady: bool = False  # the mode keeps to the picture that it saw last
    enabled: bool = True

    @property
    def sets_something(self) -> bool:
        """A dim is no setting: no command competes with it."""
        return self.preset is not None or self.pause or bool(self.settings)

    @property
    def asks_of_focus(self) -> bool:
        """True if it has conditions that the focused window must meet."""
        return bool(self.applications or self.fullscreen is not None) and self.place not in (SHOWING, OTHERS)

    @functools.cached_property
    def label(self) -> str:
        window = self.applications or self.fullscreen is not None
        conditions = (
            {True: "on battery", False: "on mains", None: ""}[self.on_battery],
            " or ".join(self.applications or ()),
            {True: "full screen", False: "in a window", None: ""}[self.fullscreen],
            "a window" * (self.place in (SHOWING, OTHERS) and not window),
            {OTHERS: "on another display", UNFOCUSED: "the focus is elsewhere"}.get(self.place or "", ""),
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
            "place": self.place,
            **dict(self.settings),
        }
        return " ".join(f"{name}={value}" for name, value in parts.items() if value is not None)

    def acts_on(self, names: Iterable[str]) -> bool:
        """`names` are those that a display answers to."""
        return _matches(self.displays, names)

    def may_hold(self, facts: Facts) -> bool:
        """Whether it holds as far as anything has been heard."""
        waived: dict[str, Any] = dict.fromkeys(set(facts.unheard) - set(PLACES))
        return replace(self, **waived).holds(facts)

    def holds(self, facts: Facts) -> bool:
        """One with a `place` then holds on its `places`, which may be none."""
        return (
            (not self.asks_of_focus or self._fits(facts.application, facts.fullscreen))
            and self.on_battery in (None, facts.on_battery)
            and facts.idle_s >= (self.idle_s or 0)
        )

    def places(self, facts: Facts) -> frozenset[str]:
        """Return the ids of its displays. With no window to tell them from the rest, there are none."""
        windows = [
            each.displays
            for each in facts.windows
            if (each.focused if self.place == UNFOCUSED else self._fits(each.names, each.fullscreen))
        ]
        showing = frozenset[str]().union(*windows)
        return facts.displays - showing if showing and self.place != SHOWING else facts.displays & showing

    def _fits(self, names: Iterable[str], fullscreen: bool) -> bool:
        return _matches(self.applications, names) and self.fullscreen in (None, fullscreen)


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
