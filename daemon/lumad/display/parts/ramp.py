"""One ramp, shared with other programs: builds on a calibration, and gives way to a rival."""

import math
from dataclasses import dataclass

from lumad.control.pace import Pace
from lumad.display.effects import Agenda, CheckRamp, LoadRamp, Order
from lumad.display.events import Sighting, Timer
from lumad.display.hardware import RampKind
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.recipe import Recipe
from lumadrivers.errors import DriverError

# Where no event tells of a new table, the ramp is read: before each load, while the picture changes, and
# slowly while it matters. redshift rewrites it every 5 s.
_BUSY_CHECK_S, _FIRST_CHECK_S, _IDLE_CHECK_S = 1.0, 6.0, 30.0
_GLANCE_S, _GIVEN_UP_CHECK_S = 2.0, 12.0
_SLACK_S = 0.5  # so that not every step of a fade sets the timer anew
_ALERT_S = 15.0  # of busy checks after an overwrite
_RIVALRY = ((3, 30.0), (5, 600.0))  # so many overwrites in so many seconds make a rival
_RIVAL = "another program keeps rewriting it: stop that (see `lumactl doctor`), then run `lumactl resume`"
_COPIED = "; it has copied our dimming, so the screen is darker than is shown here"


@dataclass(frozen=True)
class Missing:
    """There is no ramp, or its driver has failed."""

    cause: str


@dataclass(frozen=True)
class Taking:
    """The shell is about to say what the ramp holds."""


@dataclass(frozen=True)
class Ours:
    gains: Gains
    recipe: Recipe | None = None  # that made its table, if this display has loaded that
    leftover: bool = False  # the table is an earlier one of lumad's


@dataclass(frozen=True)
class GivenUp:
    cause: str
    to_rival: bool  # who keeps it until it puts the old table back


class Ramp:
    """The ramp's state machine. Each `recipe` says how the table would be made now."""

    def __init__(self, agenda: Agenda, kind: RampKind | str) -> None:
        self.kind = None if isinstance(kind, str) else kind
        self.state: Missing | Taking | Ours | GivenUp = Missing(kind if isinstance(kind, str) else "")
        self.asking = False  # RampSeen is about to come
        self.pace = Pace(self.kind.most_loads_per_s if self.kind else math.inf)
        self._agenda = agenda
        self._overwrites_s: list[float] = []
        self._checked_s = agenda.now_s
        self.rest()

    @property
    def gains(self) -> Gains | None:
        return self.state.gains if isinstance(self.state, Ours) else None

    @property
    def problem(self) -> str:
        return self.state.cause if isinstance(self.state, Missing | GivenUp) else ""

    def is_stale(self, recipe: Recipe) -> bool:
        """True if the table must be loaded again, even with the same gains."""
        if not isinstance(state := self.state, Ours):
            return False
        return recipe != state.recipe if state.recipe else state.leftover or not recipe.plain

    def take(self, recipe: Recipe) -> None:
        """Start afresh on whatever the ramp holds, unless it is ours already."""
        if self.kind and self.gains is None:
            self.state, self.asking, self._overwrites_s = Taking(), True, []
            self._agenda.add(CheckRamp(recipe, afresh=True))

    def check(self, recipe: Recipe) -> None:
        if isinstance(self.state, Ours | GivenUp) and not self.asking:
            self.asking, self._checked_s = True, self._agenda.now_s
            self._agenda.add(CheckRamp(recipe))

    @property
    def glance_is_due(self) -> bool:
        """A change of the picture may be a calibration's loader at work."""
        return self._agenda.now_s - self._checked_s >= _GLANCE_S and self._agenda.is_set(Timer.RAMP_CHECK)

    def wake(self, recipe: Recipe) -> None:
        """Sleep can lose the hardware's table, and a calibration is often loaded again after it."""
        self._overwrites_s = []
        self.check(recipe)
        self._agenda.add(Order.RELOAD_RAMP)

    def load(self, gains: Gains, recipe: Recipe) -> None:
        self.state, self._checked_s = Ours(gains, recipe), self._agenda.now_s
        self._agenda.add(LoadRamp(gains, recipe))
        self._check_later(_FIRST_CHECK_S, recipe)

    def rest(self) -> None:
        self._agenda.cancel(Timer.RAMP_CHECK)

    def on_seen(self, result: Sighting | DriverError | None, recipe: Recipe) -> None:
        taking = isinstance(self.state, Taking)
        routine, self.asking = self.asking and not taking, False
        if isinstance(result, DriverError):
            self.state = Missing(str(result))
        elif result:
            self.state = Ours(result.gains, leftover=result.is_ours) if taking else self._after(result)
        delay_s = (_IDLE_CHECK_S if self.gains else _GIVEN_UP_CHECK_S) if routine else _FIRST_CHECK_S
        self._check_later(delay_s, recipe)

    def _after(self, table: Sighting) -> Ours | GivenUp:
        now_s = self._agenda.now_s
        if table.replaced_ours:
            self._overwrites_s = [*self._overwrites_s[-_RIVALRY[-1][0] :], now_s]
        new_rival = table.replaced_ours and any(
            sum(now_s - at_s <= span_s for at_s in self._overwrites_s) >= count for count, span_s in _RIVALRY
        )
        old_rival = isinstance(self.state, GivenUp) and self.state.to_rival and not table.handed_back
        if not table.shows_a_picture:
            return GivenUp("another program has blanked it", to_rival=False)
        if (new_rival or old_rival) and not table.is_ours:
            return GivenUp(_RIVAL + _COPIED * table.has_our_dimming, to_rival=True)
        return Ours(table.gains, leftover=table.is_ours)

    def _check_later(self, delay_s: float, recipe: Recipe) -> None:
        polled = self.kind and self.kind.polled and not isinstance(self.state, Missing)
        if polled and (self.gains != NEUTRAL or not recipe.plain):
            alert = (
                self.gains and self._overwrites_s and self._agenda.now_s - self._overwrites_s[-1] < _ALERT_S
            )
            self._agenda.set(Timer.RAMP_CHECK, _BUSY_CHECK_S if alert else delay_s, _SLACK_S)
        else:
            self.rest()
