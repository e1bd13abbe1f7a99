"""The patches of a measurement, with its questions and its progress in the terminal."""

import contextlib
import sys
import time
from argparse import Namespace
from collections.abc import Iterator

from tqdm import tqdm

from lumactl.calibration.readings import Reading
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.measurement import MeterChoice, require_ramp
from lumactl.measuring.user import Question, Request, Watch
from lumactl.qa.patterns import Patch
from lumactl.terminal.keys import Keys
from lumactl.terminal.patch_window import PatchWindow, patch_window_on
from lumad.wording import printable, quote
from lumadrivers.errors import Gone

_BAR = "{desc} {percentage:3.0f}% |{bar}| {n_fmt}/{total_fmt} readings, {remaining} left"
_READING_TIME_S = 2.0  # for a line in a terminal that the square is about to cover


def meter_of(arguments: Namespace) -> MeterChoice:
    manual = arguments.meter == "manual"
    return MeterChoice(manual, arguments.instrument or "", arguments.display_type or "", arguments.correction)


@contextlib.contextmanager
def operating(display: Calibrated, meter: MeterChoice) -> Iterator["TerminalOperator"]:
    require_ramp(display)
    with patch_window_on(display) as window:
        keys = Keys([window.canvas])
        # Esc must arrive with no Enter after it, also while the meter is busy.
        with keys.one_by_one(), contextlib.closing(TerminalOperator(window, keys, meter.manual)) as operator:
            yield operator


class TerminalOperator:
    """For typed readings, the patch leaves room for the terminal where it can."""

    def __init__(self, window: PatchWindow, keys: Keys, manual: bool) -> None:
        self._window, self._manual = window, manual
        self._keys = keys
        self._bar: tqdm | None = None
        self.is_watched = self._keys.in_terminal

    def notice_escape(self) -> None:
        self._keys.notice_escape()

    def show(self, patch: Patch) -> None:
        self.notice_escape()
        self._draw(patch, small=self._manual)

    def request(self, request: Request, patch: Patch | None, unanswered: str, watch: Watch) -> None:
        words = printable(str(request))
        line = f"{words} Then press Enter. Esc stops." if self.is_watched else f"{words} Then press Enter."
        covers = patch is not None and (patch.centre is not None or not self._window.canvas.leaves_room)
        if not covers:
            self._window.show(None)
        if self._bar is not None:
            _say("")  # the progress bar has not ended its line
        self._keys.forget()
        if patch and covers:
            self._draw(patch, small=False)
            self._window.caption(f"{words} Then press Enter.")
        _say(line)
        if patch and not covers:
            time.sleep(_READING_TIME_S * self.is_watched)
            self._draw(patch, small=True)
        self._answer("", unanswered, watch)

    def ask_reading(self, question: Question, refused: str | None, watch: Watch) -> str:
        prompt, complaint = str(question), ""
        if refused is not None:
            complaint = f"{quote(refused)} is no reading: type one such as 123.4, or 123.4 0.313 0.329"
        print(printable(complaint) or f"\r{self._bar}", file=sys.stderr)
        self._window.caption(f"{complaint}. {prompt}" if complaint else prompt)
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
        whole = not (small and self._window.canvas.leaves_room) or patch.centre is not None
        self._window.show(patch.pixels(self._window.size, whole))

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
                self._window.caption(f"{prompt} {text}")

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
