"""One display's backlight and ramp: carries out what its loop decides."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol

from lumad.control.budget import Budget, Ledger
from lumad.control.loop import DisplayLoop
from lumad.control.target import Target
from lumad.control.toning import Toning
from lumad.light.recipe import Recipe
from lumad.service.backlight_owner import BacklightOwner
from lumad.service.context import Context
from lumad.service.optics import Optics
from lumad.service.ramp_owner import RampOwner
from lumad.service.restore import once_in_force
from lumad.service.runtime import Alarm
from lumad.service.state import BacklightRecord
from lumadrivers.backlight import Backlight, Reading
from lumadrivers.desktop import Output, Ramp


class Listener(Protocol):
    def decide(self) -> None:
        """The target may have to change: answer with `aim`, unless `waiting` or `resting`."""

    def user_set(self, nits: float, target: Target) -> None: ...

    def room_changed(self, factor: float) -> None: ...

    def backlight_set(self) -> None:
        """A write has ended."""

    def stepped(self) -> None: ...


class Actuators:
    def __init__(
        self, context: Context, display_id: str, optics: Optics, budget: Budget, listener: Listener
    ) -> None:
        self.backlight: BacklightOwner | None = None
        self.ramp: RampOwner | None = None
        self.asleep = False
        self._context = context
        self._id = display_id
        self._budget = budget
        self._listener = listener
        self._alarm = Alarm(context.runtime, self._step)
        self._why_no_backlight = self._why_no_ramp = ""
        self._displaced = False  # the backlight may be away from the user's choice, and not by our doing
        self._optics = optics
        if record := self.record:
            optics.describe(Reading(record.code, record.max_code), record.first_share)
            self.loop = DisplayLoop(optics.panel, budget, record.ledger, record.code)
        else:  # a backlight never seen is taken to be at its top, so that the ceiling is never passed
            self.loop = DisplayLoop(optics.panel, budget, Ledger(), optics.panel.max_code)

    @property
    def record(self) -> BacklightRecord | None:
        return self._context.state.backlights.records.get(self._id)

    @property
    def waiting(self) -> bool:
        """For the backlight's first answer."""
        return self.backlight is not None and self.backlight.finding

    @property
    def resting(self) -> bool:
        """Nothing may be moved for now."""
        return self.asleep or (self.backlight is not None and self.backlight.yielded)

    @property
    def checking(self) -> bool:
        return self.backlight is not None and self.backlight.link.checking

    @property
    def settled(self) -> bool:
        return (
            self.loop.settled
            and (self.backlight is None or self.backlight.link.settled)
            and not self._arrival
        )

    @property
    def _arrival(self) -> Future[None] | None:
        return self.ramp.watch_arrival() if self.ramp else None

    @property
    def control(self) -> str:
        return (
            self.backlight.link.backlight.control if self.backlight and not self.backlight_problem else "none"
        )

    @property
    def ramp_method(self) -> str:
        return self.ramp.ramp.method if self.ramp and self.ramp.gains else "none"

    @property
    def backlight_problem(self) -> str:
        return self.backlight.link.problem if self.backlight else self._why_no_backlight

    @property
    def ramp_problem(self) -> str:
        return self.ramp.problem if self.ramp else self._why_no_ramp

    def use_budget(self, budget: Budget) -> None:
        self._budget = budget
        self.loop.budget = self.loop.budget and budget
        self.loop.reconsider()

    def use_backlight(
        self, backlight: Backlight | None, why_not: str, output: Output | None, plugged: bool
    ) -> None:
        """`plugged` if it has come while the service runs."""
        self._why_no_backlight = why_not
        old = self.backlight.link.backlight if self.backlight else None
        if (type(old), old and old.device) != (type(backlight), backlight and backlight.device):
            self._take_backlight(backlight, plugged)
        if self.backlight:
            self.backlight.output = output

    def _take_backlight(self, backlight: Backlight | None, plugged: bool) -> None:
        self._drop_backlight()
        if backlight:
            self.backlight = BacklightOwner(self._context, self._id, backlight, self.loop, self._budget, self)
            if self.asleep:
                self.backlight.sleep()
            else:
                self.backlight.find(waking=plugged)

    def use_ramp(self, ramp: Ramp | None, why_not: str) -> None:
        self._why_no_ramp = why_not
        if ramp != (self.ramp and self.ramp.ramp):
            self.release_ramp()
            if ramp:
                self.ramp = RampOwner(self._context, ramp, self._recipe, self._ramp_changed, self._tell)
                self.loop.ramp_changed(self.ramp.gains)
        elif self.ramp and not self.asleep:
            self.ramp.look()  # a change of layout often comes with a new table

    def release_ramp(self) -> None:
        if self.ramp:
            self.ramp.release()
            self.ramp, self._displaced = None, True
            self.loop.ramp_changed(None)

    def retake_ramp(self) -> None:
        """After giving it up."""
        if self.ramp and self.ramp.gains is None:
            self.ramp.take()
            self.loop.ramp_changed(self.ramp.gains)

    def drop_boost(self) -> None:
        """It is right for one backlight code and one picture, and neither is watched while resting."""
        if self.ramp and self.loop.gains and self.loop.toning.boost > 1:
            self.loop.toning = Toning()
            self.ramp.load(self.loop.gains)
            self.ramp.rest()

    def sleep(self) -> None:
        self.asleep = True
        self._alarm.cancel()
        if self.backlight:
            self.backlight.sleep()
        if self.ramp:
            self.ramp.rest()

    def wake(self) -> None:
        """Either control may have lost its setting."""
        self.asleep = False
        if self.backlight:
            self.backlight.find(waking=True)
        if self.ramp:
            self.ramp.wake()

    def aim(self, target: Target, commanded: bool) -> None:
        if self.backlight and target != self.loop.target:
            self.backlight.link.on_new_target(
                target.white_nits > self.loop.panel.white_nits(self.loop.code, target.tint)
            )
        now = self._context.runtime.now()
        if commanded and self.ramp:
            self.ramp.pace.refill()  # a command always gets its fade
        self.loop.remodel(self._optics.panel, commanded)
        self.loop.aim(target, now.steady_s, commanded)
        if self._displaced:
            self._displaced = False
            self.loop.restore_choice(now)
        self._step()

    def close(self) -> None:
        """The display is gone."""
        self._alarm.cancel()
        self._drop_backlight()
        self.release_ramp()

    def stop(self, done: Callable[[], None]) -> None:
        """Bring the backlight to the ceiling and then the ramp to its baseline, which cannot flash."""
        backlight, self.backlight = self.backlight, None
        self.sleep()
        self.drop_boost()

        def finish() -> None:
            ramp = self.ramp.ramp if self.ramp else None
            self.release_ramp()
            once_in_force(ramp, done)

        if backlight:
            once_in_force(self.ramp.ramp if self.ramp else None, lambda: backlight.stop(finish))
        else:
            finish()

    def backlight_described(self, reading: Reading, first_share: float) -> None:
        self._optics.describe(reading, first_share)
        self.loop.panel = self._optics.panel

    def backlight_changed(self, by_others: bool) -> None:
        self._displaced |= by_others
        self._listener.decide()

    def backlight_written(self) -> None:
        self._listener.backlight_set()
        self._step(after_write=True)

    def user_set(self, nits: float, target: Target) -> None:
        self._listener.user_set(nits, target)

    def room_changed(self, factor: float) -> None:
        self._listener.room_changed(factor)

    def _recipe(self) -> Recipe:
        return self._optics.recipe(self.loop.code, self.loop.toning.tone, self.loop.toning.boost)

    def _ramp_changed(self) -> None:
        gains = self.ramp.gains if self.ramp else None
        self._displaced |= gains is None
        self.loop.ramp_changed(gains)
        self._listener.decide()

    def _drop_backlight(self) -> None:
        if self.backlight:
            self.backlight.close()
            self.backlight = None

    def _step(self, after_write: bool = False) -> None:
        """Both controls keep to the ramp's pace. Only its answer to a write cannot wait: that would dip."""
        backlight, now = self.backlight, self._context.runtime.now()
        wait_s = self.ramp.pace.wait_s(now.steady_s) if self.ramp else 0.0
        if not (self.resting or self.waiting) and (after_write or not wait_s):
            fresh = backlight is not None and self.loop.may_write and not wait_s and backlight.link.fresh
            actions = self.loop.step(now, fresh, bool(self.ramp and self.ramp.stale))
            if actions.wake_s is None:
                self._alarm.cancel()
            else:
                self._alarm.set(actions.wake_s - now.steady_s)
            if self.ramp and actions.ramp:
                self.ramp.load(actions.ramp)
            if backlight and actions.write is not None:
                backlight.write(actions.write, self._arrival)
            elif backlight and actions.read and not wait_s:
                backlight.link.read()
        if wait_s and not (self.resting or self.waiting):
            self._alarm.set(wait_s)
        if backlight:
            backlight.note()
        self._tell()

    def _tell(self) -> None:
        self._listener.stepped()
        self._context.on_status()
