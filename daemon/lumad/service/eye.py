"""One display's view of its picture: keeps the capture running while it is wanted."""

from collections.abc import Callable

from lumad.modes.wish import Look
from lumad.picture.statistics import WHITE, Statistics, measure
from lumad.service.close_look import CloseLook
from lumad.service.runtime import Alarm, Runtime
from lumadrivers.desktop import Capture, Pixels
from lumadrivers.errors import DriverError

_FIRST_FRAME_S = 0.5
_RETRIES_S = (0.2, 1.0, 5.0)  # a capture can fail in the middle of a mode change


class Eye:
    def __init__(self, runtime: Runtime, on_change: Callable[[], None]) -> None:
        self.statistics: Statistics | None = None
        self.problem = ""
        self._on_change = on_change
        self._capture: Capture | None = None
        self._look, self._running = Look.NONE, False
        self._close = CloseLook(runtime, self._brightest, on_change)
        self._frame: tuple[Pixels, Statistics] | None = None
        self._failures = 0
        self._first_frame = Alarm(runtime, on_change)
        self._retry = Alarm(runtime, self._start)

    @property
    def method(self) -> str:
        return self._capture.method if self._capture and not self.problem else "none"

    @property
    def waiting(self) -> bool:
        """Whether a first frame is about to come: a decision without it would be undone at once."""
        return self._first_frame.pending

    def use(self, capture: Capture | None, why_not: str) -> None:
        if capture is None or capture is not self._capture:
            self._stop()
            self._capture, self.problem, self._failures = capture, why_not, 0
            self._start()

    def want(self, look: Look) -> None:
        before, self._look = self._look, look
        if look is before:
            return
        self._close.rest()
        if Look.NONE in (before, look):
            self._stop()
            self._failures = 0
            self._start()
        elif look is Look.CLOSE and self._running and self._frame:
            self._close.see(*self._frame)

    def _start(self) -> None:
        if self._capture and self._look is not Look.NONE:
            self._running = True
            if not self._failures:
                self._first_frame.set(_FIRST_FRAME_S)
            self._capture.start(self._on_frame, self._on_failure)

    def _stop(self) -> None:
        self._first_frame.cancel()
        self._retry.cancel()
        self._close.rest()
        self.statistics = self._frame = None
        if self._capture and self._running:
            self._running = False
            self._capture.stop()

    def _on_frame(self, pixels: Pixels) -> None:
        self._first_frame.cancel()
        self.statistics, self.problem, self._failures = measure(pixels), "", 0
        self._frame = pixels, self.statistics
        if self._look is Look.CLOSE:
            self._close.see(*self._frame)
        self._on_change()

    def _brightest(self) -> int:
        try:
            return self._capture.brightest() if self._capture else WHITE
        except DriverError:  # the next sample will report it; until then, take it that there is white text
            return WHITE

    def _on_failure(self, error: DriverError) -> None:
        last = self.statistics
        self._stop()
        if self._failures < len(_RETRIES_S):
            self.statistics = last
            self._retry.set(_RETRIES_S[self._failures])
        self._failures += 1
        self.problem = str(error)
        self._on_change()
