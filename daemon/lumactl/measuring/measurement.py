"""A display held for measuring, with its patches and its meter."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lumactl.calibration.readings import WHITE, Reading
from lumactl.errors import CommandError
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.user import Operator, Question, Request, Screen, Task, typed_sample
from lumactl.qa.patterns import grey
from lumadrivers.errors import DriverError
from lumadrivers.sensors.file import read_number
from lumadrivers.sensors.spotread import Spotread

_SURELY_LIT_PERCENT = 55
_MOST_DIM_QUESTION_S = 120.0
_AFTER_LIGHT_S = 3.0  # for a backlight to come back down


class Unanswered(CommandError):
    """The user may be unable to read the question."""


@dataclass(frozen=True)
class MeterChoice:
    manual: bool = False
    instrument: str = ""
    display_type: str = ""
    correction: Path | None = None

    @property
    def source(self) -> str:
        return f"the meter ({'manual' if self.manual else 'spotread'})"


class HeldDisplay:
    def __init__(self, display: Calibrated, operator: Operator, choice: MeterChoice) -> None:
        self.sensor: Path | None = None
        self.floor_percent = float(display.facts["floor"])
        self._display, self._operator = display, operator
        self._percent: float | None = None
        self._lit_up = False  # for a request, and so away from that percent
        self.screen = Screen(operator, display.watch, self._light_up)
        self.automatic = not choice.manual
        self.meter = _spotread(choice, self.screen) if self.automatic else None

    def set_backlight(self, percent: float) -> float:
        (self._percent,), self._lit_up = self._display.drive("ShowRaw", "d", float(percent)), False
        return float(self._percent or 0)

    def read(self, level: float, channel: str, wait_s: float, planned: bool) -> Reading:
        red, green, blue = (round(level) if channel in ("w", name) else 0 for name in "rgb")
        self.screen.show((red, green, blue))
        self.screen.wait(wait_s)
        self._display.drive("Settle")
        if self.meter:
            sample = self.meter.read()
        else:
            question = Question(channel, level, again=not planned)
            sample = typed_sample(self._operator, question, partial(self._watch_question, time.monotonic()))
        if self._lit_up:
            self.set_backlight(self._percent or 0)
            return self.read(level, channel, max(wait_s, _AFTER_LIGHT_S), planned)
        reading = Reading(self._percent, level, sample.nits, channel, sample.x, sample.y, self._sensed())
        self._operator.note(reading, planned)
        return reading

    def try_out(self, calibration: str) -> None:
        """Show the GSDF at the ceiling, through a calibration that is not yet stored."""
        self._display.drive("ShowTrial", "s", calibration)
        self._percent = None

    @property
    def _may_be_dark(self) -> bool:
        """Until it is measured, nobody knows how little light a low backlight gives."""
        movable = self._display.status["control"] != "none"
        return movable and self._percent is not None and self._percent < _SURELY_LIT_PERCENT

    def _light_up(self) -> None:
        if self._may_be_dark and not self._lit_up:
            self._display.drive("ShowRaw", "d", 100.0)
            self._lit_up = True

    def _watch_question(self, asked_s: float) -> None:
        """A panel can go out from one setting to the next, which the readings before do not foretell."""
        self._display.watch()
        if self._may_be_dark and time.monotonic() - asked_s > _MOST_DIM_QUESTION_S:
            raise Unanswered(f"no reading was typed in {_MOST_DIM_QUESTION_S:.0f} s on a dimmed screen")

    def _sensed(self) -> float | None:
        with contextlib.suppress(DriverError):
            return read_number(self.sensor) if self.sensor else None
        return None


def require_ramp(display: Calibrated) -> None:
    if display.status["ramp"] == "none":
        raise CommandError(f"{display.title} cannot be measured with no ramp: see `lumactl status`")


@contextlib.contextmanager
def held(
    display: Calibrated, operator: Operator, choice: MeterChoice, moved: bool = False
) -> Iterator[HeldDisplay]:
    """The hold outlasts a run that ends well, as its result must be stored under that hold.

    `moved` says that the meter is known to be on another display.
    """
    require_ramp(display)
    with contextlib.ExitStack() as stack:
        try:
            display.hold()
            measured = HeldDisplay(display, operator, choice)
            if measured.meter:
                stack.callback(measured.meter.close)
                measured.meter.prepare()
                if operator.is_watched or moved:
                    measured.screen.place(Request(Task.PLACE, display.title))
            measured.screen.show(grey(WHITE))
            yield measured
            operator.notice_escape()
        except (KeyboardInterrupt, DriverError) as error:
            display.release()  # before the meter, which can be slow to end
            cause = str(error) or "interrupted"
            raise CommandError(f"{cause}; the display and its calibration are as they were") from error
        except CommandError as error:
            display.release()
            raise CommandError(f"{error}; nothing is stored", error.exit_status) from error


def _spotread(choice: MeterChoice, screen: Screen) -> Spotread:
    given = (("-y", choice.display_type), ("-X", choice.correction and str(choice.correction.absolute())))
    return Spotread(choice.instrument, [flag + value for flag, value in given if value], screen)
