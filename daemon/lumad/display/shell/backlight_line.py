"""A display's way to its backlight. Each read and write runs on the device's worker, and ends in an event."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

from lumad.display import other_pictures
from lumad.display.events import BacklightPeeked, BacklightRead, BacklightWritten, Event
from lumad.display.shell.control_change import ControlChange
from lumad.display.shell.pair import Pair
from lumad.display.shell.restore import named_input
from lumad.display.shell.services import Services
from lumad.display.state import Display
from lumadrivers.backlight import Backlight, Peekable, Reading
from lumadrivers.backlight.backwards import unturned
from lumadrivers.errors import DriverError


class BacklightLine:
    """The answer of a driver that has been replaced meanwhile is dropped."""

    def __init__(self, services: Services, display: Display, send: Callable[[Event], None]) -> None:
        self.driver: Backlight | None = None
        self._peekable: Peekable | None = None  # the same driver; to check for a protocol is slow
        self._services, self._display, self._send = services, display, send

    def take(self, pair: Pair, before: Pair) -> bool:
        """Return whether the driver is another than before, or missing."""
        driver, as_before = pair.backlight, (pair.read_back, pair.tuning) == (before.read_back, before.tuning)
        if driver and self.driver and _route(driver) == _route(self.driver) and as_before:
            return False
        self.driver, self._peekable = driver, driver if isinstance(driver, Peekable) else None
        return True

    def peek(self) -> None:
        self._send(BacklightPeeked(self._peekable.peek() if self._peekable else None))

    def write(self, driver: Backlight, code: int, after: Future[None] | None) -> None:
        def write() -> int:
            if after:
                after.result()
            return driver.write(code)

        def written(result: int | DriverError) -> None:
            if driver is self.driver:
                self._send(BacklightWritten(result))

        job = self._services.plugs.guarded(self._display, write)
        self._services.runtime.submit(driver.device, job, written)

    def read(self, driver: Backlight, pair: Pair) -> None:
        services, display = self._services, self._display
        may_ask, wanted = other_pictures.may_ask_input(display), other_pictures.wants_input(display)
        expected, usual, asked, named = display.code, display.backlight.shown.named, False, None
        change = ControlChange(services.store, pair, driver)

        def read() -> Reading:
            nonlocal asked, named
            reading = change.read()
            # The input matters before an automatic write, and when somebody has moved the backlight.
            if asked := may_ask and (wanted or reading.code != expected):
                named = named_input(driver, usual)
            if named and usual and named != usual:  # the code may be from before that switch
                return replace(reading, code=driver.read().code)
            return reading

        def answered(result: Reading | DriverError) -> None:
            if driver is self.driver:
                for event in change.store_it(result) if isinstance(result, Reading) else ():
                    self._send(event)
                self._send(BacklightRead(result, driver.control, services.idle_s(), asked, named))

        services.runtime.submit(driver.device, services.plugs.guarded(display, read), answered)


def _route(driver: Backlight) -> tuple[type, str]:
    """Each look at the machine makes new drivers, so they are compared by this."""
    return type(unturned(driver)), driver.device
