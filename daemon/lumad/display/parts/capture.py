"""Keeps a display's capture running for as long as its mode wants the picture."""

from enum import Enum, auto

from lumad.display.effects import Agenda, Watch
from lumad.display.events import Frame, Timer
from lumad.display.hardware import CaptureKind
from lumad.modes.wish import Look
from lumad.picture.statistics import Statistics
from lumadrivers.problems import Why

_FIRST_FRAME_S = 0.5
_RETRIES_S = (0.2, 1.0, 5.0)  # a capture can fail in the middle of a change of resolution


class Phase(Enum):
    OFF = auto()
    STARTING = auto()  # a frame is about to come, and a decision without it would be undone at once
    RUNNING = auto()
    RETRYING = auto()  # the last picture still counts
    FAILED = auto()


class CaptureSupervisor:
    def __init__(self, agenda: Agenda, kind: CaptureKind | Why) -> None:
        self.state = Phase.OFF
        self.statistics: Statistics | None = None
        self.problem = kind if isinstance(kind, Why) else ""
        self._method = None if isinstance(kind, Why) else kind.method
        self._agenda = agenda
        self._look = Look.NONE
        self._failures = 0
        agenda.cancel(Timer.FIRST_FRAME, Timer.CAPTURE_RETRY)

    @property
    def method(self) -> str:
        return self._method if self._method and not self.problem else "none"

    def want(self, look: Look) -> None:
        before, self._look = self._look, look
        if look is before or not self._method:
            return
        if Look.NONE in (before, look):
            self.statistics, self._failures = None, 0
            self._enter(Phase.OFF if look is Look.NONE else Phase.STARTING)
        elif self.state is Phase.RUNNING and look is Look.CLOSE and self.statistics and not self.problem:
            self._enter(Phase.STARTING)  # the shell gives the last frame again, with its close look
        if self.state not in (Phase.RETRYING, Phase.FAILED):
            self._agenda.add(Watch(look))

    def on_frame(self, frame: Frame) -> None:
        if self.state in (Phase.STARTING, Phase.RUNNING):
            self.statistics, self._method = frame.statistics, frame.method
            self.problem, self._failures = "", 0
            self._enter(Phase.RUNNING)

    def on_no_first_frame(self) -> None:
        self._enter(Phase.RUNNING)

    def on_failure(self, cause: Why) -> None:
        self.problem, self._failures = cause, self._failures + 1
        if self._failures <= len(_RETRIES_S):
            self._enter(Phase.RETRYING)
        else:
            self.statistics = None
            self._enter(Phase.FAILED)

    def retry(self) -> None:
        self._enter(Phase.RUNNING)
        self._agenda.add(Watch(self._look))

    def _enter(self, state: Phase) -> None:
        if state is not self.state or state is Phase.RETRYING:
            self.state = state
            self._agenda.cancel(Timer.FIRST_FRAME, Timer.CAPTURE_RETRY)
            if state is Phase.STARTING:
                self._agenda.set(Timer.FIRST_FRAME, _FIRST_FRAME_S)
            elif state is Phase.RETRYING:
                self._agenda.set(Timer.CAPTURE_RETRY, _RETRIES_S[self._failures - 1])
