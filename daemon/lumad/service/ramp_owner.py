"""Shares one ramp with other programs: builds on a calibration, and gives way to a rival."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future

from lumad.control.pace import Pace
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.ramp import Table
from lumad.light.recipe import Recipe
from lumad.service.context import Context
from lumad.service.ramp_keeper import RampKeeper
from lumad.service.runtime import Alarm
from lumadrivers.desktop import Ramp
from lumadrivers.errors import DriverError

# Where no event tells of a new ramp, it is read: before each load, while the picture changes, and slowly
# while it matters. redshift rewrites it every 5 s.
_BUSY_LOOK_S, _FIRST_LOOK_S, _IDLE_LOOK_S = 1.0, 6.0, 30.0
_GLANCE_S, _GIVEN_UP_LOOK_S = 2.0, 12.0
_ALERT_S = 15.0  # of busy looks after an overwrite
_RIVALRY = ((3, 30.0), (5, 600.0))  # so many overwrites in so many seconds
_RIVAL = "another program keeps rewriting it: stop that (see `lumactl doctor`), then run `lumactl resume`"
_COPIED = "; it has copied our dimming, so the screen is darker than is shown here"
_BLANKED = "another program has blanked it"


class RampOwner:
    """Calls `on_change` when `gains` has changed by another's doing, or by a fault.

    Calls `on_arrival` when a table that took its time is in force.
    """

    def __init__(
        self,
        context: Context,
        ramp: Ramp,
        recipe: Callable[[], Recipe],
        on_change: Callable[[], None],
        on_arrival: Callable[[], None],
    ) -> None:
        self.ramp = ramp
        self.gains: Gains | None = None  # None while it cannot be used
        self.problem = ""
        self._context = context
        self._recipe = recipe
        self._loaded: Recipe | None = None  # that made the table now in the ramp
        self._on_change = on_change
        self._on_arrival = on_arrival
        self._awaited: Future[None] | None = None
        self.pace = Pace(ramp.most_loads_per_s)
        self._keeper: RampKeeper | None = None
        self._alarm = Alarm(context.runtime, self.look)
        self._overwrites_s: list[float] = []
        self._looked_s = self._now_s
        self.take()

    @property
    def baseline(self) -> Table | None:
        return self._keeper.baseline if self._keeper else None

    def watch_arrival(self) -> Future[None] | None:
        """Of the table that is on its way, if any. The driver may have sent it unasked."""
        arrival = self.ramp.arrival if self._keeper else None
        if arrival and arrival is not self._awaited:
            self._awaited = arrival
            arrival.add_done_callback(self._arrived)
        return arrival

    @property
    def stale(self) -> bool:
        """Whether the table in the ramp was made to another recipe than the present one."""
        if self._keeper is None or self.gains is None:
            return False
        recipe = self._recipe()
        return recipe != self._loaded if self._loaded else self._keeper.changed or not recipe.plain

    def take(self) -> None:
        """Start afresh, on whatever the ramp holds."""
        self._loaded = None
        self._overwrites_s.clear()
        try:
            if self._keeper is None:
                self._keeper = RampKeeper(self.ramp, self._context.state.baselines)
            elif self._keeper.overwritten():
                self._keeper.handed_back()
            self.gains, self.problem = self._keeper.gains(self._recipe()), ""
        except DriverError as error:
            self._fail(error)
        self._look_again(_FIRST_LOOK_S)

    def wake(self) -> None:
        """Sleep can lose the hardware's table, and a calibration is often loaded again after it."""
        self._overwrites_s.clear()
        self.look()
        if self._keeper:
            with contextlib.suppress(DriverError):  # the next look will meet the fault too
                self._keeper.reload()

    def load(self, gains: Gains) -> None:
        self._guarded(gains)
        if self.ramp.arrival:  # a driver leaves out a table that changes nothing
            self.pace.count(self._now_s)
        self._look_again(_FIRST_LOOK_S)

    def look(self) -> None:
        self._guarded(None)
        self._look_again(_IDLE_LOOK_S if self.gains else _GIVEN_UP_LOOK_S)

    def glance(self) -> None:
        """Something is going on on the screen, which may be a calibration's loader."""
        if self._alarm.pending and self._now_s - self._looked_s >= _GLANCE_S:
            self.look()

    def rest(self) -> None:
        self._alarm.cancel()

    def release(self) -> None:
        self.rest()
        keeper, self._keeper, self.gains = self._keeper, None, None
        if keeper:
            with contextlib.suppress(DriverError):  # a ramp that is gone needs no restoring
                keeper.release()

    @property
    def _now_s(self) -> float:
        return self._context.runtime.now().steady_s

    def _arrived(self, _arrival: Future[None]) -> None:
        """The desktop may have refused it, or have had another's table meanwhile."""
        if self._keeper:
            self.look()
            self._on_arrival()

    def _guarded(self, gains: Gains | None) -> None:
        """Look, and load these gains if nobody came between."""
        keeper = self._keeper
        if keeper is None:
            return
        self._looked_s = self._now_s
        try:
            ours = keeper.changed
            if not keeper.overwritten():
                if gains and self.gains:
                    self._loaded = self._recipe()
                    keeper.load(gains, self._loaded)
                    self.gains = gains
                return
            self._loaded = None
            self._overwritten(keeper, ours)
        except DriverError as error:
            self._fail(error)
        self._on_change()

    def _overwritten(self, keeper: RampKeeper, ours: bool) -> None:
        now_s = self._now_s
        if ours:
            self._overwrites_s = [*self._overwrites_s[-_RIVALRY[-1][0] :], now_s]
        rival = any(
            sum(now_s - at_s <= span_s for at_s in self._overwrites_s) >= count for count, span_s in _RIVALRY
        )
        handed_back = keeper.handed_back()
        if not keeper.shows_a_picture:
            self.gains, self.problem = None, _BLANKED
        elif not keeper.changed and (
            (ours and rival) or (self.problem.startswith(_RIVAL) and not handed_back)
        ):
            self.gains, self.problem = None, _RIVAL + _COPIED * keeper.copied
        else:
            self.gains, self.problem = keeper.gains(self._recipe()), ""

    def _fail(self, error: DriverError) -> None:
        self.release()
        self.problem = str(error)

    def _look_again(self, delay_s: float) -> None:
        self.watch_arrival()
        self._alarm.cancel()
        if self._keeper and self.ramp.polled and (self.gains != NEUTRAL or not self._recipe().plain):
            alert = self.gains and self._overwrites_s and self._now_s - self._overwrites_s[-1] < _ALERT_S
            self._alarm.set(_BUSY_LOOK_S if alert else delay_s)
