"""One measurement. It blocks, and so runs in a thread, which reaches the user through signals."""

import contextlib
import queue
import threading
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from lumactl.calibration import files
from lumactl.calibration.readings import BadMeasurement, Reading
from lumactl.errors import CommandError
from lumactl.measuring import calibrating, importing, verifying
from lumactl.measuring.calibrated import WATCH_S, Calibrated
from lumactl.measuring.measurement import MeterChoice
from lumactl.measuring.user import Question, Request, Watch
from lumactl.qa.patterns import Patch
from lumactl.qa.result import Tested
from lumad.light.calibration import Calibration


class Job(Enum):
    CALIBRATE = auto()
    TEST = auto()
    IMPORT = auto()


@dataclass(frozen=True)
class Plan:
    job: Job
    meter: MeterChoice
    curve: str  # to be tested, or to be offered at the end
    quick: bool
    test: verifying.Plan
    file: Path | None


@dataclass(frozen=True)
class Outcome:
    test: Tested | None = None  # an import has none
    page: str = ""  # the report
    calibration: Calibration | None = None
    warnings: list[str] = field(default_factory=list)  # of the fit, in English
    unsaved: str = ""  # why a test is not stored
    is_news: bool = True  # False if the display had this calibration already


class Run(QObject):
    """The measurement's operator. Whoever gets `shown`, `requested` or `asked` must call `answer`."""

    shown = Signal(object)  # a patch
    requested = Signal(object, object)  # what the user is to do, and the patch for it, if any
    asked = Signal(object, object)  # for a reading: the question, and any answer before that was none
    begun = Signal(int)  # the count of its readings
    noted = Signal(object)  # a reading that was planned
    measured = Signal()  # only the report is left, whose first drawing can take many seconds
    ended = Signal(object)  # the outcome, or the error, or None after a fault of lumad's own

    is_watched = True

    def __init__(self, display_id: str, plan: Plan) -> None:
        super().__init__()
        self._display_id, self.plan = display_id, plan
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

    def request(self, request: Request, patch: Patch | None, unanswered: str, watch: Watch) -> None:
        self.requested.emit(request, patch)
        self._wait(watch)

    def ask_reading(self, question: Question, refused: str | None, watch: Watch) -> str:
        self.asked.emit(question, refused)
        return self._wait(watch)

    def begin(self, title: str, readings: int) -> None:
        self.begun.emit(readings)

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
        outcome: Outcome | CommandError | BadMeasurement | None = None
        jobs = {Job.CALIBRATE: self._calibrate, Job.TEST: self._verify, Job.IMPORT: self._import}
        try:
            with contextlib.closing(Calibrated(self._display_id)) as display:
                display.require_room()
                outcome = jobs[self.plan.job](display)
        except (CommandError, BadMeasurement) as error:
            outcome = error
        finally:
            with contextlib.suppress(RuntimeError):  # the window has closed
                self.ended.emit(outcome)

    def _calibrate(self, display: Calibrated) -> Outcome:
        trial = calibrating.measure(display, self, self.plan.meter, self.plan.quick)
        test = calibrating.keep(display, trial, self.plan.meter)
        return Outcome(test, self._page(test), trial.calibration, trial.warnings)

    def _verify(self, display: Calibrated) -> Outcome:
        meter, plan = self.plan.meter, self.plan.test
        verifying.require_target(display, plan.limits)
        (result,) = verifying.compared([(display, verifying.measure(display, self, meter, plan))])
        unsaved = verifying.keep(display, test := verifying.tested(display, result, meter.source))
        return Outcome(test, self._page(test), unsaved=unsaved)

    def _import(self, display: Calibrated) -> Outcome:
        assert self.plan.file
        found = importing.store(display, files.load(self.plan.file))
        return Outcome(calibration=found.calibration, warnings=found.warnings, is_news=not found.sameness)

    def _page(self, test: Tested) -> str:
        self.measured.emit()
        from lumactl.qa import report  # and with it matplotlib

        return report.page([test])
