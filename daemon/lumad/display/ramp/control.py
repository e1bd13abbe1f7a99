"""The owner of a display's ramp, which builds on a calibration, gives way to a rival, and fades."""

import math
from dataclasses import dataclass

from lumad.control.fade import FRAME_S, LONGEST_S, Fade
from lumad.control.rate_limit import RateLimit
from lumad.control.splitter import ramp_gains
from lumad.control.target import Target
from lumad.display.effects import Agenda, CheckRamp, LoadRamp, Order
from lumad.display.events import Sighting, Timer
from lumad.display.hardware import RampKind
from lumad.display.ramp.curve_fade import CurveFade
from lumad.display.ramp.toning import Toning
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.panel import Panel
from lumad.light.recipe import Recipe
from lumadrivers.errors import DriverError
from lumadrivers.problems import Problem, Why

# Where no event tells of a new table, the ramp is read: before each load, while the picture changes, and
# slowly while it matters. redshift rewrites it every 5 s.
_BUSY_CHECK_S, _FIRST_CHECK_S, _IDLE_CHECK_S = 1.0, 6.0, 30.0
_GLANCE_S, _GIVEN_UP_CHECK_S = 2.0, 12.0
_SLACK_S = 0.5  # so that not every step of a fade sets the timer anew
_ALERT_S = 15.0  # of busy checks after an overwrite
_RIVALRY = ((3, 30.0), (5, 600.0))  # so many overwrites in so many seconds make a rival
_RIVAL = "another program keeps rewriting it"
_STOP_IT = "stop that (see `lumactl doctor`), then run `lumactl resume`"
_COPIED = "; it has copied our dimming, so the screen is darker than is shown here"


@dataclass(frozen=True)
class Missing:
    """There is no ramp, or its driver has failed."""

    cause: Why


@dataclass(frozen=True)
class Taking:
    """The shell is about to say what the ramp holds."""


@dataclass(frozen=True)
class Ours:
    recipe: Recipe | None = None  # that made its table, if this display has loaded that
    leftover: bool = False  # the table is an earlier one of lumad's


@dataclass(frozen=True)
class GivenUp:
    cause: Why
    to_rival: bool  # who keeps it until it puts the old table back


class RampControl:
    """Each `recipe` says how the table would be made now."""

    def __init__(self, agenda: Agenda, code: int) -> None:
        self.kind: RampKind | None = None
        self.state: Missing | Taking | Ours | GivenUp = Missing("")
        self.gains: Gains | None = None  # None unless it is Ours
        self.toning, self.curves = Toning(), CurveFade()
        self._profile_white = NEUTRAL
        self.at_goal = True  # of the gains
        self.asking = False  # RampSeen is about to come
        self.loads = RateLimit(math.inf)
        self._agenda = agenda
        self._fade: Fade | None = None
        self._fade_s = LONGEST_S
        self._retinting = False
        self._lowered = False  # the backlight's last write was a drop, which the ramp has not yet answered
        self._toned_code = code  # of the backlight, that the boost was made for
        self._polling = False
        self._overwrites_s: list[float] = []
        self._checked_s = self._load_s = -math.inf

    @property
    def problem(self) -> Why:
        return self.state.cause if isinstance(self.state, Missing | GivenUp) else ""

    @property
    def profile_white(self) -> Gains:
        """The levels that the desktop's profile leaves of white. A rival's table may have no profile."""
        return self._profile_white if self.gains else NEUTRAL

    @property
    def rationed(self) -> bool:
        return self.kind is not None and self.kind.most_loads_per_s < math.inf

    @property
    def toned(self) -> bool:
        return self.toning.done and not self.curves.former

    @property
    def free_s(self) -> float:
        """The earliest time for the next load."""
        return self._load_s + FRAME_S

    @property
    def glance_is_due(self) -> bool:
        """A change of the picture may be a calibration's loader at work."""
        return self._polling and self._agenda.now_s - self._checked_s >= _GLANCE_S

    def attach(self, kind: RampKind | Why) -> None:
        """Take up a new driver, or the reason why there is none."""
        self.kind, self.state = (None, Missing(kind)) if isinstance(kind, Why) else (kind, Missing(""))
        self.loads = RateLimit(self.kind.most_loads_per_s if self.kind else math.inf)
        self.asking, self._checked_s = False, self._agenda.now_s
        self._start_from(None)
        self.rest()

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

    def wake(self, recipe: Recipe) -> None:
        """Sleep can lose the hardware's table, and a calibration is often loaded again after it."""
        self._overwrites_s = []
        self.check(recipe)
        self._agenda.add(Order.RELOAD_RAMP)

    def load(self, recipe: Recipe) -> None:
        if self.gains:
            self.state, self._checked_s = Ours(recipe), self._agenda.now_s
            self._agenda.add(LoadRamp(self.gains, recipe))
            self._check_later(_FIRST_CHECK_S, recipe)

    def rest(self) -> None:
        self._polling = False
        self._agenda.cancel(Timer.RAMP_CHECK)

    def drop_boost(self) -> None:
        self._start_from(self.gains)

    def fade_within(self, longest_s: float) -> None:
        self._fade_s = longest_s

    def expect_new_tint(self) -> None:
        """A change of colour is always faded, even where the backlight moves too."""
        self._retinting = True

    def on_backlight_written(self, lowered: bool) -> None:
        self._lowered = lowered

    def on_seen(self, result: Sighting | DriverError | None, recipe: Recipe) -> None:
        taking = isinstance(self.state, Taking)
        routine, self.asking = self.asking and not taking, False
        if isinstance(result, DriverError):
            self.state = Missing(result.problem)
            self._start_from(None)
        elif result:
            self.state = Ours(leftover=result.is_ours) if taking else self._after(result)
            self._profile_white = result.profile_white
            self._start_from(result.gains if isinstance(self.state, Ours) else None)
        delay_s = (_IDLE_CHECK_S if self.gains else _GIVEN_UP_CHECK_S) if routine else _FIRST_CHECK_S
        self._check_later(delay_s, recipe)

    def move_gains(self, target: Target, panel: Panel, code: int, heading: int | None, stale: bool) -> bool:
        """Take a step towards the target, and return whether the ramp must be loaded.

        The backlight stands at `code`, and is `heading` for another if a write is planned or under way.
        """
        if (gains := self.gains) is None:
            self.at_goal = True
            return False
        goal = ramp_gains(panel, target.seen_nits, target.tint, code if heading is None else heading)
        if heading is not None:  # until the backlight has arrived, the ramp may only darken
            goal = (min(goal[0], gains[0]), min(goal[1], gains[1]), min(goal[2], gains[2]))
            makes_room = heading > code
        else:
            makes_room = self._lowered and sum(goal) > sum(gains)
        now_s = self._agenda.now_s
        loads = (stale or goal != gains) and now_s >= self.free_s
        if loads and (target.at_once or (makes_room and not self._retinting)):
            self.gains = goal  # one control makes room for the other, which is a dip: keep it short
        elif loads:
            if self._fade is None or self._fade.goal != goal:
                # Begun a frame ago, so that a stream of new targets still moves the light.
                self._fade = Fade(gains, goal, now_s - FRAME_S, self._fade_s)
            self.gains = self._fade.at(now_s)
        self._load_s = now_s if loads else self._load_s
        self.at_goal = goal == self.gains and (loads or not stale)
        if self.at_goal:
            self._fade, self._retinting, self._lowered = None, False, False
        return loads

    def move_tone(
        self, target: Target, panel: Panel, code: int, arrived: bool, fading: bool, loads: bool
    ) -> bool:
        """Take a step with the tone map, the boost and the curve, and return whether the ramp must be loaded.

        The boost is made for the backlight at `code`, which may be `fading`. `arrived` says that white is
        where it will stay, and `loads` that the gains have just moved.
        """
        if self.gains is None:
            return False
        now_s = self._agenda.now_s
        self.curves.aim(target.curve, now_s)
        if not (target.compensate or self.curves.former) and self.toning.rests_at(target.tone):
            self._toned_code = code
            return loads
        white = panel.white_nits(code, self.gains) / panel.high_nits
        picture = white if arrived and not target.compensate else target.picture_share(panel)
        self.toning.aim(target, picture, white, now_s)
        boosting = target.compensate or self.toning.boost != 1
        # A boost keeps step with the backlight, whose own pace is then the ramp's.
        by_clock = now_s >= self.free_s and not (boosting and fading)
        if not (loads or by_clock or (boosting and code != self._toned_code)):
            return False
        self._toned_code = code
        if self.toning.move(white, self._fade_s, now_s) | self.curves.move(now_s):
            self._load_s, loads = now_s, True
        return loads

    def _start_from(self, gains: Gains | None) -> None:
        self.gains, self._fade, self.toning, self.curves = gains, None, Toning(), CurveFade()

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
            return GivenUp(Problem(_RIVAL, _STOP_IT + _COPIED * table.has_our_dimming), to_rival=True)
        return Ours(leftover=table.is_ours)

    def _check_later(self, delay_s: float, recipe: Recipe) -> None:
        polled = self.kind and self.kind.polled and not isinstance(self.state, Missing)
        if polled and (self.gains != NEUTRAL or self.profile_white != NEUTRAL or not recipe.plain):
            lately = self._overwrites_s and self._agenda.now_s - self._overwrites_s[-1] < _ALERT_S
            self._polling = True
            self._agenda.set(Timer.RAMP_CHECK, _BUSY_CHECK_S if lately and self.gains else delay_s, _SLACK_S)
        else:
            self.rest()
