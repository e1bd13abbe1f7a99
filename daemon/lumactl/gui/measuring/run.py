"""One measurement. It blocks, and so runs in a thread, which reaches the user through signals."""

import contextlib
import queue
import threading
from dataclasses import dataclass, field

from PySide6.QtCore import QObject, Signal

from lumactl.calibration.readings import Reading
from lumactl.errors import CommandError
from lumactl.measuring import calibrating, verifying
from lumactl.measuring.calibrated import WATCH_S, Calibrated
from lumactl.measuring.measurement import MeterChoice
from lumactl.measuring.user import Watch
from lumactl.qa.patterns import Patch
from lumactl.qa.result import Tested


@dataclass(frozen=True)
class Plan:
    calibrates: bool  # or else it verifies
    meter: MeterChoice
    quick: bool = False
    test: verifying.Plan = field(default_factory=verifying.Plan)


@dataclass(frozen=True)
class Outcome:
    test: Tested
    page: str  # the report
    warnings: list[str] = field(default_factory=list)


class Run(QObject):
    """The measurement's operator. Whoever gets `shown`, `requested` or `asked` must call `answer`."""

    shown = Signal(object)  # a patch
    requested = Signal(str, object)  # what the user is to do, and the patch for it, if any
    asked = Signal(str, str)  # for a reading: the prompt, and any complaint about the one before
    begun = Signal(str, int)  # its title, and the count of its readings
    noted = Signal(object)  # a reading that was planned
    measured = Signal()  # only the report is left, whose first drawing can take many seconds
    ended = Signal(object)  # the outcome, or why there is none

    is_watched = True

    def __init__(self, display_id: str, plan: Plan) -> None:
        super().__init__()
        self._display_id, self._plan = display_id, plan
        self._answers: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._stopped = False

    def start(self) -> None:
        threading.Thread(target=self._work, name="measuring", daemon=True).start()

    def answer(self, text: str = "") -> None:
        self._answers.put(text)

    def stop(self) -> None:
        self._stopped = True
        self.answer()

    # All below runs in the measurement's thread.

    def notice_escape(self) -> None:
        if self._stopped:
            raise KeyboardInterrupt

    def show(self, patch: Patch) -> None:
        self.shown.emit(patch)
        self._wait(lambda: None)

    def request(self, words: str, patch: Patch | None, unanswered: str, watch: Watch) -> None:
        self.requested.emit(words, patch)
        self._wait(watch)

    def ask_reading(self, prompt: str, complaint: str, watch: Watch) -> str:
        self.asked.emit(prompt, complaint)
        return self._wait(watch)

    def begin(self, title: str, readings: int) -> None:
        self.begun.emit(title, readings)

    def note(self, reading: Reading, planned: bool) -> None:
        if planned:
            self.noted.emit(reading)

    def _wait(self, watch: Watch) -> str:
        while True:
            with contextlib.suppress(queue.Empty):
                text = self._answers.get(timeout=WATCH_S)
                self.notice_escape()
                return text
            watch()

    def _work(self) -> None:
        outcome: Outcome | str = "the measurement has broken off, and the window's terminal says why"
        try:
            with contextlib.closing(Calibrated(self._display_id)) as display:
                display.require_room()
                outcome = self._calibrate(display) if self._plan.calibrates else self._verify(display)
        except CommandError as error:
            outcome = str(error)
        finally:
            with contextlib.suppress(RuntimeError):  # the window has closed
                self.ended.emit(outcome)

    def _calibrate(self, display: Calibrated) -> Outcome:
        trial = calibrating.measure(display, self, self._plan.meter, self._plan.quick)
        test = calibrating.keep(display, trial, self._plan.meter)
        return Outcome(test, self._page(test), trial.warnings)

    def _verify(self, display: Calibrated) -> Outcome:
        meter, plan = self._plan.meter, self._plan.test
        verifying.require_target(display, plan.limits)
        (result,) = verifying.compared([(display, verifying.measure(display, self, meter, plan))])
        unsaved = verifying.keep(display, test := verifying.tested(display, result, meter.source))
        return Outcome(test, self._page(test), [unsaved] * bool(unsaved))

    def _page(self, test: Tested) -> str:
        self.measured.emit()
        from lumactl.qa import report  # and with it matplotlib

        return report.page([test])
