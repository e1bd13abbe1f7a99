"""The person at the terminal, who follows the meter's instructions or types the readings."""

import sys
import time

from lumad import values
from lumad.calibration.readings import MOST_NITS, WHITE
from lumad.wording import printable, quote
from lumadrivers.desktop.x11.patches import PatchWindow
from lumadrivers.errors import Gone
from lumadrivers.sensors import Sample

_READING_TIME_S = 2.0  # for a line in a terminal that the square is about to cover
_SETTLE_S = 0.5


def _say(words: str, end: str = "\n") -> None:
    print(printable(words), end=end, file=sys.stderr, flush=True)


def _answer(cause: str = "the input has ended") -> str:
    line = sys.stdin.readline()
    if not line:
        _say("")
        raise Gone(cause)
    return line


class Screen:
    """Shows the patches, and moves them out of the way while the user has a question to read."""

    def __init__(self, window: PatchWindow, surround: int) -> None:
        self.surround = surround
        self._window = window
        self._colour = (WHITE, WHITE, WHITE)

    def show(self, colour: tuple[int, int, int]) -> None:
        self._colour = colour
        self._window.show(colour, self.surround)

    def follow(self, instructions: str, patch_percent: int | None) -> None:
        self._window.hide()
        _say("")  # the progress bar has not ended its line
        self._ask(
            f"The meter says: {instructions}. Then press Enter.",
            None if patch_percent is None else round(patch_percent / 100 * WHITE),
            f'the meter says "{instructions}", and the input has ended',
        )

    def put_back(self) -> None:
        self.place("Put the meter flat on the square again, then press Enter.")

    def place(self, request: str) -> None:
        """Have the meter put on a white square, and then show the patch that is due."""
        self._window.hide()
        self._ask(request, WHITE, "the meter must be put on the square, and the input has ended")
        self.show(self._colour)
        time.sleep(_SETTLE_S)

    def _ask(self, request: str, level: int | None, unanswered: str) -> None:
        _say(request)
        if level is not None:
            time.sleep(_READING_TIME_S if sys.stdin.isatty() else 0)
            self._window.show((level, level, level), self.surround, leave_room=True)
        _answer(unanswered)


class ManualMeter:
    automatic = False
    prompt = "Luminance"

    def read(self) -> Sample:
        while True:
            _say(f"{self.prompt}, in cd/m² (x and y may follow):", end=" ")
            line = _answer()
            whole = values.parse_number(line)
            numbers = (
                [whole]
                if whole is not None
                else [values.parse_number(word.rstrip(",;")) for word in line.split()]
            )
            nits, *colour = [number for number in numbers if number is not None] or [0.0]
            if None not in numbers and len(numbers) in (1, 3) and nits <= MOST_NITS and sum(colour) <= 1:
                return Sample(nits, *colour)
            print(
                f"{quote(line.strip())} is no reading: type one such as 123.4, or 123.4 0.313 0.329",
                file=sys.stderr,
            )

    def close(self) -> None:
        pass
