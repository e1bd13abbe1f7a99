"""One display's backlight and ramp: carries out what its loop decides, and keeps the record of it."""

import contextlib
from collections.abc import Callable
from dataclasses import asdict, replace

from lumad.control.budget import Budget, Ledger
from lumad.control.loop import DisplayLoop, Target
from lumad.light.panel import Panel
from lumad.service.context import Context
from lumad.service.link import BacklightLink
from lumad.service.ramp_keeper import RampKeeper
from lumad.service.restore import restore_backlight
from lumad.service.runtime import Alarm
from lumad.service.state import BacklightRecord
from lumadrivers.backlight import Backlight, Reading
from lumadrivers.desktop import Ramp
from lumadrivers.errors import DriverError


class Actuators:
    """`on_ability` is called when a control comes or goes, and must answer with a call of `aim`."""

    def __init__(
        self, context: Context, display_id: str, panel: Panel, budget: Budget, on_ability: Callable[[], None]
    ) -> None:
        self._context = context
        self._id = display_id
        self._on_ability = on_ability
        self._alarm = Alarm(context.runtime, self._step)
        self._link: BacklightLink | None = None
        self._ramp: Ramp | None = None
        self._keeper: RampKeeper | None = None
        self._why_no_backlight = self._why_no_ramp = ""
        self._moved_by_others = False
        self._sent_code: int | None = None  # of the write under way
        self.finding = False  # the backlight's first answer is awaited
        if record := self.record:
            self.loop = DisplayLoop(
                replace(panel, max_code=record.max_code), budget, record.ledger, record.code
            )
        else:  # a backlight never seen is taken to be at its top, so that the ceiling is never passed
            self.loop = DisplayLoop(panel, budget, Ledger(), panel.max_code)

    @property
    def record(self) -> BacklightRecord | None:
        return self._context.state.backlights.records.get(self._id)

    @property
    def control(self) -> str:
        return (
            self._link.backlight.control if self._link and (self.loop.can_write or self.finding) else "none"
        )

    @property
    def ramp_method(self) -> str:
        return self._ramp.method if self._ramp and self._keeper else "none"

    @property
    def backlight_problem(self) -> str:
        return self._link.problem if self._link else self._why_no_backlight

    @property
    def ramp_problem(self) -> str:
        return "" if self._keeper else self._why_no_ramp

    def use_backlight(self, backlight: Backlight | None, why_not: str) -> None:
        self._why_no_backlight = why_not
        if (self._link and self._link.backlight.device) == (backlight and backlight.device):
            return
        self._drop_backlight()
        if backlight:
            self._link = BacklightLink(self._context.runtime, backlight, self)
            self.finding = True
            self._link.find()

    def use_ramp(self, ramp: Ramp | None, why_not: str) -> None:
        if ramp is None or ramp is not self._ramp:
            self.release_ramp()
            self._ramp, self._why_no_ramp = ramp, why_not
        if ramp and not self._keeper:
            try:
                self._keeper = RampKeeper(ramp, self._context.state.baselines)
                self.loop.ramp_changed(self._keeper.gains(self.loop.panel.gamma))
            except DriverError as error:
                self._why_no_ramp = str(error)

    def release_ramp(self) -> None:
        keeper, self._keeper = self._keeper, None
        if keeper:
            self.loop.ramp_changed(None)
            with contextlib.suppress(DriverError):  # a ramp that is gone needs no restoring
                keeper.release()

    def retry(self) -> None:
        """A command is a reason to try a backlight again that has failed."""
        if self._link and not self.loop.can_write:
            self._link.find()

    def aim(self, target: Target, commanded: bool) -> None:
        now = self._context.runtime.now()
        self.loop.aim(target, now.steady_s, commanded)
        if self._moved_by_others:
            self._moved_by_others = False
            self.loop.restore_choice(now)
        self._step()

    def close(self) -> None:
        """The display is gone."""
        self._alarm.cancel()
        self._drop_backlight()
        self.release_ramp()

    def stop(self, done: Callable[[], None]) -> None:
        """Bring the backlight to the ceiling and then the ramp to its baseline, which cannot flash."""
        self._alarm.cancel()
        link, reachable = self._link, self.loop.can_write
        self._drop_backlight()

        def finish() -> None:
            self.release_ramp()
            done()

        if link and reachable:
            context = self._context
            restore_backlight(context.runtime, context.state, self._id, link.backlight, finish, trusted=True)
        else:
            finish()

    def backlight_found(self, reading: Reading) -> None:
        record = self.record
        self._moved_by_others = record is None or record.rest_code is None or record.code != reading.code
        first_share = record.first_share if record else reading.code / reading.max_code
        self._context.state.backlights.records[self._id] = BacklightRecord(
            reading.max_code, reading.code, first_share, **asdict(self.loop.ledger)
        )
        self.loop.backlight_found(replace(self.loop.panel, max_code=reading.max_code), reading.code)
        self.finding = False
        self._on_ability()

    def backlight_written(self, code: int) -> None:
        self._sent_code = None
        self.loop.write_done(code)
        self._step()

    def backlight_lost(self, sent: bool) -> None:
        self._sent_code = None
        self.loop.write_failed(sent)
        self.finding = False
        self._on_ability()

    def _drop_backlight(self) -> None:
        if self._link:
            self._link.close()
            self._link, self._sent_code, self.finding = None, None, False
            self.loop.write_failed(sent=True)

    def _step(self) -> None:
        now = self._context.runtime.now()
        actions = self.loop.step(now)
        if actions.wake_s is None:
            self._alarm.cancel()
        else:
            self._alarm.set(actions.wake_s - now.steady_s)
        ramp_failed = False
        if actions.ramp and self._keeper:
            try:
                self._keeper.load(actions.ramp, self.loop.panel.gamma)
            except DriverError as error:
                self._why_no_ramp, ramp_failed = str(error), True
        if actions.write and self._link:
            self._sent_code = actions.write.code
            self._note()
            self._context.saving.flush()  # a crash must not give the write back to the budget
            self._link.write(actions.write.code)
        elif self._note():
            self._context.saving.soon()
        if ramp_failed:
            self.release_ramp()
            self._on_ability()
        self._context.on_status()

    def _note(self) -> bool:
        """Bring the record up to date, and tell whether it changed."""
        old = self.record
        if old is None or self._link is None or self.finding:
            return False
        code = self.loop.code if self._sent_code is None else self._sent_code
        new = replace(old, code=code, rest_code=self.loop.rest_code, **asdict(self.loop.ledger))
        self._context.state.backlights.records[self._id] = new
        return new != old
