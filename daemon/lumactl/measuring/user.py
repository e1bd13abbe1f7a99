"""The person at the meter, who follows its instructions or types the readings."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Protocol

from lumactl.calibration.readings import CHANNELS, WHITE, Reading
from lumactl.measuring.calibrated import WATCH_S
from lumactl.qa import uniformity
from lumactl.qa.patterns import GAMMA_SURROUND, Patch, grey
from lumad import values
from lumad.light.calibration import MOST_MEASURED_NITS
from lumadrivers.sensors import Sample

_SETTLE_S = 0.5

Watch = Callable[[], None]  # is called every WATCH_S of a wait, and ends that by raising


class Task(Enum):
    """What the user is to do with the meter, in the terminal's words."""

    FOLLOW = "The meter says: {}."
    PLACE = "Put the meter flat on the square of {}."
    PUT_BACK = "Put the meter flat on the square again."
    MOVE = "Put the meter flat in the square at the {}."


@dataclass(frozen=True)
class Request:
    task: Task
    detail: str = ""  # the meter's own words, the display, or the place

    def __str__(self) -> str:
        return self.task.value.format(self.detail)


@dataclass(frozen=True)
class Question:
    """Asks for the reading of a patch."""

    channel: str
    level: float
    again: bool

    def __str__(self) -> str:
        kind = "Grey" if self.channel == "w" else CHANNELS[self.channel].title()
        return f"{kind} {self.level:.0f}{' again' * self.again}, in cd/m² (x and y may follow):"


class Operator(Protocol):
    """Shows the patches and speaks with the user: in a terminal, or in the window. Each call may block."""

    is_watched: bool  # False where a program gives the answers

    def notice_escape(self) -> None:
        """Raise KeyboardInterrupt if the user wants to leave. This does not block."""

    def show(self, patch: Patch) -> None: ...

    def request(self, request: Request, patch: Patch | None, unanswered: str, watch: Watch) -> None:
        """Wait for the user to go on, with this patch shown. `unanswered` is the error if nobody can."""

    def ask_reading(self, question: Question, refused: str | None, watch: Watch) -> str:
        """The patch stays. `refused` is the answer before, if that was no reading."""

    def begin(self, title: str, readings: int) -> None: ...

    def note(self, reading: Reading, planned: bool) -> None: ...


class Screen:
    """Knows which patch is due, and where the meter is."""

    def __init__(self, operator: Operator, watch_hold: Watch, light_up: Callable[[], None]) -> None:
        """`light_up` makes the display bright enough for a request to be read."""
        self.surround = GAMMA_SURROUND
        self._operator, self._watch_hold, self._light_up = operator, watch_hold, light_up
        self._patch = Patch(grey(WHITE), self.surround)

    def watch(self) -> None:
        self._watch_hold()
        self._operator.notice_escape()

    def wait(self, time_s: float) -> None:
        end_s = time.monotonic() + time_s
        while (left_s := end_s - time.monotonic()) > 0:
            time.sleep(min(left_s, WATCH_S))
            self.watch()

    def show(self, colour: tuple[int, int, int]) -> None:
        self._patch = replace(self._patch, colour=colour, surround=self.surround)
        self._operator.show(self._patch)

    def follow(self, instructions: str, patch_percent: int | None) -> None:
        self._request(
            Request(Task.FOLLOW, instructions),
            None if patch_percent is None else Patch(grey(round(patch_percent / 100 * WHITE)), self.surround),
            f'the meter says "{instructions}", and the input has ended',
        )

    def put_back(self) -> None:
        self.place(Request(Task.PUT_BACK))

    def place(self, request: Request) -> None:
        """Have the meter put on a bright square, and then show the patch that is due."""
        bright = replace(self._patch, colour=grey(uniformity.LIGHT if self._patch.centre else WHITE))
        self._request(request, bright, "the meter must be put on the square, and the input has ended")
        self.show(self._patch.colour)
        self.wait(_SETTLE_S)

    def move_to(self, place: str) -> None:
        """From now on, each patch is a field that is outlined there. The meter starts at the centre."""
        self._patch = Patch(grey(uniformity.LIGHT), self.surround, uniformity.centre_of(place))
        if place != "centre":
            self.place(Request(Task.MOVE, place))

    def _request(self, request: Request, patch: Patch | None, unanswered: str) -> None:
        self._light_up()
        self._operator.request(request, patch, unanswered, self._watch_hold)


def typed_sample(operator: Operator, question: Question, watch: Watch) -> Sample:
    """Ask until the answer is a reading."""
    refused = None
    while True:
        line = operator.ask_reading(question, refused, watch)
        if sample := _sample_in(line):
            return sample
        refused = line.strip()


def _sample_in(line: str) -> Sample | None:
    """A luminance, alone or with x and y."""
    words = [word.rstrip(",;") for word in line.split()] if values.parse_number(line) is None else [line]
    numbers = [number for number in map(values.parse_number, words) if number is not None]
    if len(numbers) != len(words) or len(numbers) not in (1, 3):
        return None
    nits, *colour = numbers
    return Sample(nits, *colour) if nits <= MOST_MEASURED_NITS and sum(colour) <= 1 else None
