"""One measurement. It blocks, and so runs in a thread, which reaches the user through signals."""

import contextlib
import queue
import threading
from dataclasses import dataclass, field

from PySide6.QtCore import QObject, Signal

from lumactl.errors import CommandError
from lumactl.measuring import calibrating, verifying
from lumactl.measuring.bench import MeterChoice
from lumactl.measuring.calibrated import Calibrated
from lumad.calibration.readings import BadMeasurement, Reading
from lumad.qa.limits import Limits
from lumad.qa.patterns import Patch
from lumad.qa.result import Tested


@dataclass(frozen=True)
class Plan:
    calibrates: bool  # or else it verifies
    meter: MeterChoice
    quick: bool = False
    limits: Limits | None = None
    places: int = 0


@dataclass(frozen=True)
class Outcome:
    test: Tested
    page: str  # the report
    calibration: str = ""  # what was stored, in words
    warnings: list[str] = field(default_factory=list)


class Run(QObject):
    """The measurement's attendant. Whoever gets `shown`, `requested` or `asked` must call `answer`."""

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
        """It ends once the meter has given the reading that it is busy with."""
        self._stopped = True
        self.answer()

    # All below runs in the measurement's thread.

    def show(self, patch: Patch) -> None:
        self.shown.emit(patch)
        self._wait()

    def request(self, words: str, patch: Patch | None, unanswered: str) -> None:
        self.requested.emit(words, patch)
        self._wait()

    def ask_reading(self, prompt: str, complaint: str) -> str:
        self.asked.emit(prompt, complaint)
        return self._wait()

    def begin(self, title: str, readings: int) -> None:
        self.begun.emit(title, readings)

    def note(self, reading: Reading, planned: bool) -> None:
        if self._stopped:
            raise KeyboardInterrupt
        if planned:
            self.noted.emit(reading)

    def _wait(self) -> str:
        text = self._answers.get()
        if self._stopped:
            raise KeyboardInterrupt
        return text

    def _work(self) -> None:
        outcome: Outcome | str = "the measurement has broken off, and the window's terminal says why"
        try:
            with contextlib.closing(Calibrated(self._display_id)) as display:
                outcome = self._calibrate(display) if self._plan.calibrates else self._verify(display)
        except BadMeasurement as error:
            outcome = str(verifying.misread(error))
        except CommandError as error:
            outcome = str(error)
        finally:
            with contextlib.suppress(RuntimeError):  # the window has closed
                self.ended.emit(outcome)

    def _calibrate(self, display: Calibrated) -> Outcome:
        trial = calibrating.measure(display, self, self._plan.meter, self._plan.quick)
        test = calibrating.keep(display, trial, self._plan.meter)
        return Outcome(test, self._page(test), calibrating.described(trial.calibration), trial.warnings)

    def _verify(self, display: Calibrated) -> Outcome:
        plan = self._plan
        greys, fields = verifying.measure(display, self, plan.meter, plan.places)
        result = verifying.judged(greys, fields, display.facts["ambient"], plan.limits, None)
        (result,) = verifying.compared([(display, result)])
        test = verifying.recorded(display, result, plan.meter.source)
        return Outcome(test, self._page(test))

    def _page(self, test: Tested) -> str:
        self.measured.emit()
        from lumad.qa import report  # and with it matplotlib

        return report.page([test])
