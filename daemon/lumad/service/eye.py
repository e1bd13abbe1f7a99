"""One display's view of its picture: keeps the capture running while it is wanted."""

from collections.abc import Callable

from lumad.picture.statistics import Statistics, measure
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
        self._wanted = self._running = False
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

    def want(self, wanted: bool) -> None:
        if wanted != self._wanted:
            self._stop()
            self._wanted, self._failures = wanted, 0
            self._start()

    def _start(self) -> None:
        if self._capture and self._wanted:
            self._running = True
            if not self._failures:
                self._first_frame.set(_FIRST_FRAME_S)
            self._capture.start(self._on_frame, self._on_failure)

    def _stop(self) -> None:
        self._first_frame.cancel()
        self._retry.cancel()
        self.statistics = None
        if self._capture and self._running:
            self._running = False
            self._capture.stop()

    def _on_frame(self, pixels: Pixels) -> None:
        self._first_frame.cancel()
        self.statistics, self.problem, self._failures = measure(pixels), "", 0
        self._on_change()

    def _on_failure(self, error: DriverError) -> None:
        last = self.statistics
        self._stop()
        if self._failures < len(_RETRIES_S):
            self.statistics = last
            self._retry.set(_RETRIES_S[self._failures])
        self._failures += 1
        self.problem = str(error)
        self._on_change()
