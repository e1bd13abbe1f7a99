"""The service's end of one backlight: finds it, writes to it on its worker, and tries again after a fault."""

from typing import Protocol

from lumad.service.runtime import Alarm, Runtime
from lumadrivers.backlight import Backlight, Reading
from lumadrivers.errors import Asleep, Busy, DriverError, Gone, NoAccess, Unsupported

RETRY_S = 1.5
PATIENCE_S = 60.0  # after which a mute monitor is left in peace until the next command


class Listener(Protocol):
    def backlight_found(self, reading: Reading) -> None: ...

    def backlight_written(self, code: int) -> None: ...

    def backlight_lost(self, sent: bool) -> None:
        """`sent` tells whether a write under way can have reached the monitor."""


class BacklightLink:
    """Has at most one job under way: the listener writes only between `found` and `lost`."""

    def __init__(self, runtime: Runtime, backlight: Backlight, listener: Listener) -> None:
        self.backlight = backlight
        self.problem = ""
        self._runtime = runtime
        self._listener: Listener | None = listener
        self._retry = Alarm(runtime, self._read)
        self._reading = False
        self._give_up_s: float | None = None

    def find(self) -> None:
        """Begin to look for the backlight, with fresh patience."""
        self._give_up_s = None
        self._read()

    def write(self, code: int) -> None:
        def done(result: DriverError | None) -> None:
            if result is not None:
                self._failed(result)
            elif self._listener:
                self._give_up_s = None
                self._listener.backlight_written(code)

        self._runtime.submit(self.backlight.device, lambda: self.backlight.write(code), done)

    def close(self) -> None:
        self._listener = None
        self._retry.cancel()

    def _read(self) -> None:
        self._retry.cancel()
        if not self._reading:
            self._reading = True
            self._runtime.submit(self.backlight.device, self.backlight.read, self._on_reading)

    def _on_reading(self, result: Reading | DriverError) -> None:
        self._reading = False
        if isinstance(result, DriverError):
            self._failed(result)
        elif self._listener:
            self.problem = ""
            self._listener.backlight_found(result)

    def _failed(self, error: DriverError) -> None:
        if not self._listener:
            return
        now_s = self._runtime.now().steady_s
        if self._give_up_s is None or isinstance(error, Asleep):  # asking a sleeper sends nothing
            self._give_up_s = now_s + PATIENCE_S
        if now_s < self._give_up_s and not isinstance(error, Unsupported):
            self._retry.set(RETRY_S)
        self.problem = str(error)
        self._listener.backlight_lost(sent=not isinstance(error, Asleep | Busy | Gone | NoAccess))
