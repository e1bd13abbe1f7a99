"""Rules: a preset or a pause, for as long as some conditions hold."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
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
    display: str | None = None  # the one that it acts on
    on_battery: bool | None = None
    applications: tuple[str, ...] | None = None  # patterns, of which one must match
    fullscreen: bool | None = None
    idle_s: float | None = None

    @property
    def label(self) -> str:
        conditions = (
            {True: "on battery", False: "on mains", None: ""}[self.on_battery],
            " or ".join(self.applications or ()),
            {True: "full screen", False: "in a window", None: ""}[self.fullscreen],
            "idle" * (self.idle_s is not None),
        )
        return ", ".join(filter(None, conditions))

    @property
    def key(self) -> str:
        """Tells it from any other rule, from one run to the next."""
        return " ".join(f"{name}={value}" for name, value in vars(self).items() if value is not None)

    def may_hold(self, facts: Facts) -> bool:
        """Whether it holds as far as anything has been heard."""
        waived: dict[str, Any] = dict.fromkeys(facts.unheard)
        return replace(self, **waived).holds(facts)

    def holds(self, facts: Facts) -> bool:
        focused = self.applications is None or any(
            fnmatchcase(name.casefold(), pattern.casefold())
            for name in facts.application
            for pattern in self.applications
        )
        return (
            focused
            and self.on_battery in (None, facts.on_battery)
            and self.fullscreen in (None, facts.fullscreen)
            and facts.idle_s >= (self.idle_s or 0)
        )
