"""The patches of a measurement, with its questions and its progress in the terminal."""

import contextlib
import sys
import time
from argparse import Namespace
from collections.abc import Iterator

from tqdm import tqdm

from lumactl.measuring.bench import MeterChoice, require_ramp
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.user import Watch
from lumactl.terminal.easel import Easel, easel_on
from lumactl.terminal.keys import Keys
from lumad.calibration.readings import Reading
from lumad.qa.patterns import Patch
from lumad.wording import printable
from lumadrivers.errors import Gone

_BAR = "{desc} {percentage:3.0f}% |{bar}| {n_fmt}/{total_fmt} readings, {remaining} left"
_READING_TIME_S = 2.0  # for a line in a terminal that the square is about to cover


def meter_of(arguments: Namespace) -> MeterChoice:
    manual = arguments.meter == "manual"
    return MeterChoice(manual, arguments.instrument or "", arguments.display_type or "", arguments.correction)


@contextlib.contextmanager
def attending(display: Calibrated, meter: MeterChoice) -> Iterator["TerminalAttendant"]:
    require_ramp(display)
    with easel_on(display) as easel:
        keys = Keys([easel.canvas])
        # Esc must arrive with no Enter after it, also while the meter is busy.
        with keys.one_by_one(), contextlib.closing(TerminalAttendant(easel, keys, meter.manual)) as attendant:
            yield attendant


class TerminalAttendant:
    """For typed readings, the patch leaves room for the terminal where it can."""

    def __init__(self, easel: Easel, keys: Keys, manual: bool) -> None:
        self._easel, self._manual = easel, manual
        self._keys = keys
        self._bar: tqdm | None = None
        self.is_watched = self._keys.in_terminal

    def notice_escape(self) -> None:
        self._keys.notice_escape()

    def show(self, patch: Patch) -> None:
        self.notice_escape()
        self._draw(patch, small=self._manual)

    def request(self, words: str, patch: Patch | None, unanswered: str, watch: Watch) -> None:
        line = f"{words} Then press Enter. Esc stops." if self.is_watched else f"{words} Then press Enter."
        covers = patch is not None and (patch.centre is not None or not self._easel.canvas.leaves_room)
        if not covers:
            self._easel.show(None)
        if self._bar is not None:
            _say("")  # the progress bar has not ended its line
        self._keys.forget()
        if patch and covers:
            self._draw(patch, small=False)
            self._easel.caption(f"{words} Then press Enter.")
        _say(line)
        if patch and not covers:
            time.sleep(_READING_TIME_S * self.is_watched)
            self._draw(patch, small=True)
        self._answer("", unanswered, watch)

    def ask_reading(self, prompt: str, complaint: str, watch: Watch) -> str:
        print(printable(complaint) or f"\r{self._bar}", file=sys.stderr)
        self._easel.caption(f"{complaint}. {prompt}" if complaint else prompt)
        _say(prompt, end=" ")
        return self._answer(prompt, "the input has ended", watch)

    def begin(self, title: str, readings: int) -> None:
        self._bar = tqdm(desc=title, total=readings, bar_format=_BAR, smoothing=0)

    def note(self, reading: Reading, planned: bool) -> None:
        if self._bar is not None:
            self._bar.update(int(planned))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _draw(self, patch: Patch, small: bool) -> None:
        whole = not (small and self._easel.canvas.leaves_room) or patch.centre is not None
        self._easel.show(patch.pixels(self._easel.size, whole))

    def _answer(self, prompt: str, unanswered: str, watch: Watch) -> str:
        """What is typed for a `prompt` shows in the terminal, and on a canvas that hides the terminal."""
        echoed = ""

        def echo(text: str) -> None:
            nonlocal echoed
            if self.is_watched:
                print("\b \b" * len(echoed) + text, end="", file=sys.stderr, flush=True)
                echoed = text

        def on_change(text: str) -> None:
            if prompt:
                echo(text)
                self._easel.caption(f"{prompt} {text}")

        try:
            text = self._keys.line(watch, on_change)
            echo(text * bool(prompt))
        except EOFError as error:
            raise Gone(unanswered) from error
        finally:
            if prompt:
                _say("")
        return text


def _say(words: str, end: str = "\n") -> None:
    print(printable(words), end=end, file=sys.stderr, flush=True)
