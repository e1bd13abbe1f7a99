"""All that a display can ask its shell to do."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from lumad.automation.precedence import Taught
from lumad.automation.taste import Revision
from lumad.control.budget import Moment
from lumad.display.events import Event, Follow, Standing, Timer
from lumad.light.colour import Gains
from lumad.light.recipe import Recipe
from lumad.modes.wish import Look
from lumad.store.habits import HabitRecord
from lumad.store.records import BacklightRecord, Choice, MonitorRecord, Offset
from lumad.store.wiring import Wiring


class Order(Enum):
    """An effect that carries no data."""

    READ_BACKLIGHT = auto()
    PEEK_BACKLIGHT = auto()
    ASK_IDLE_TIME = auto()
    AWAIT_USER = auto()  # UserNews answers, if the desktop can tell
    RELOAD_RAMP = auto()
    GIVE_SLIDER_BACK = auto()
    CHOOSE_DRIVERS = auto()  # anew, as what is learnt of the monitor has changed


class Announce(Enum):
    """The status may have changed."""

    NEWS = auto()
    PASSING = auto()  # the light is on its way, or follows a film, and that is told only now and then


@dataclass(frozen=True)
class SetTimer:
    timer: Timer
    delay_s: float | None  # None cancels it


@dataclass(frozen=True)
class WriteBacklight:
    """The write waits until the ramp's last load is in force."""

    code: int


@dataclass(frozen=True)
class LoadRamp:
    """If another program has loaded a table meanwhile, RampSeen comes in place of the load."""

    gains: Gains
    recipe: Recipe = field(repr=False)


@dataclass(frozen=True)
class CheckRamp:
    """RampSeen answers at once. With `afresh` it describes even a table that is as it was."""

    recipe: Recipe = field(repr=False)
    afresh: bool = False


@dataclass(frozen=True)
class Watch:
    look: Look


@dataclass(frozen=True)
class ReadSensor:
    path: Path


@dataclass(frozen=True)
class MoveSlider:
    share: float  # of the display's most light
    backlight_share: float  # where the backlight stands at that ceiling


@dataclass(frozen=True)
class StoreChoice:
    change: Choice
    taught: Taught


@dataclass(frozen=True)
class StoreTaste:
    offset: Offset = field(repr=False)
    revision: Revision | None = field(default=None, repr=False)  # of the whole desk's lessons


@dataclass(frozen=True)
class Lead:
    """Have the linked displays follow this one."""

    follow: Follow


@dataclass(frozen=True)
class TellKin:
    standing: Standing


class Saving(Enum):
    WITH_THE_NEXT = auto()
    SOON = auto()
    NOW = auto()


@dataclass(frozen=True)
class StoreBacklight:
    record: BacklightRecord | MonitorRecord | HabitRecord | Wiring
    saving: Saving


class Notify(Enum):
    """What the user is told in a notification."""

    FALLS_SHORT = auto()
    HARMED = auto()


Effect = (Order | SetTimer | WriteBacklight | LoadRamp | CheckRamp | Watch | ReadSensor | MoveSlider) | (
    Announce | StoreChoice | StoreTaste | Lead | TellKin | StoreBacklight | Notify
)


class Agenda:
    """Holds the time of the event in hand, and collects the effects that a display's parts ask for."""

    def __init__(self, now: Moment) -> None:
        self.now, self.now_s = now, now.steady_s
        self._effects: list[Effect] = []
        self._timers: dict[Timer, float] = {}  # when each is due

    def begin(self, event: Event, now: Moment) -> None:
        self.now, self.now_s = now, now.steady_s
        if isinstance(event, Timer):
            self._timers.pop(event, None)

    def add(self, effect: Effect) -> None:
        self._effects.append(effect)

    def start(self, timer: Timer, delay_s: float) -> None:
        """Set a timer, unless it runs already."""
        if timer not in self._timers:
            self.set(timer, delay_s)

    def set(self, timer: Timer, delay_s: float, slack_s: float = 0.0) -> None:
        """A timer that is due less than `slack_s` too early is left as it is."""
        due_s = self.now_s + delay_s
        if due_s - slack_s < self._timers.get(timer, math.inf) <= due_s:
            return
        self._timers[timer] = due_s
        self._effects.append(SetTimer(timer, delay_s))

    def cancel(self, *timers: Timer) -> None:
        for timer in timers:
            if timer in self._timers:
                del self._timers[timer]
                self._effects.append(SetTimer(timer, None))

    def take(self) -> list[Effect]:
        effects, self._effects = self._effects, []
        return effects
