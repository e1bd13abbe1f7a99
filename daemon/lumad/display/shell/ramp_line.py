"""A display's way to its ramp. What a load or a check finds there becomes an event."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future

from lumad.display.effects import Announce, CheckRamp, Effect, LoadRamp
from lumad.display.events import Event, Notice, RampSeen
from lumad.display.shell.ramp_baseline import RampBaseline
from lumad.display.shell.services import Services
from lumadrivers.desktop import Ramp
from lumadrivers.errors import DriverError


class RampLine:
    def __init__(self, services: Services, send: Callable[[Event], None]) -> None:
        self.driver: Ramp | None = None
        self.baseline: RampBaseline | None = None
        self._services, self._send = services, send
        self._arrival: Future[None] | None = None

    def take(self, driver: Ramp | None) -> bool:
        """Return whether the driver is another than before, or missing."""
        if replaced := driver is None or driver != self.driver:
            self.release()
            self.driver = driver
        return replaced

    def release(self) -> None:
        baseline, self.baseline, self.driver = self.baseline, None, None
        if baseline:
            with contextlib.suppress(DriverError):  # a ramp that is gone needs no restoring
                baseline.release()

    def run(self, effect: Effect) -> None:
        driver, seen = self.driver, None
        try:
            if driver and isinstance(effect, CheckRamp) and effect.afresh and not self.baseline:
                self.baseline = RampBaseline(driver, self._services.store.baselines)
            if self.baseline and isinstance(effect, CheckRamp):
                seen = self.baseline.look(effect.recipe, effect.afresh)
            elif self.baseline and isinstance(effect, LoadRamp):
                seen = self.baseline.load(effect.gains, effect.recipe)
            elif self.baseline:
                with contextlib.suppress(DriverError):  # the next check will meet the fault too
                    self.baseline.reload()
        except DriverError as error:
            self.release()
            self.driver = driver  # `resume` tries it again
            self._send(RampSeen(error))
            return
        if seen or isinstance(effect, CheckRamp):
            self._send(RampSeen(seen))
        # A driver leaves out a table that changes nothing.
        if self.watch_arrival() and isinstance(effect, LoadRamp):
            self._send(Notice.RAMP_SENT)

    def watch_arrival(self) -> Future[None] | None:
        """Return the arrival of the table that is on its way, if any. The driver may have sent it unasked."""
        arrival = self.driver.arrival.pending if self.driver and self.baseline else None
        if arrival and arrival is not self._arrival:
            self._arrival = arrival
            arrival.add_done_callback(self._on_arrival)
        return arrival

    def _on_arrival(self, _arrival: Future[None]) -> None:
        """The desktop may have refused the table, or have been given another program's meanwhile."""
        self._send(Notice.RAMP_DOUBTED)
        self._services.announce(Announce.NEWS)
