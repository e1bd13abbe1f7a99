"""`lumactl match`: matches one display's light to another's, with the user's eye for a meter."""

import contextlib
import os
import signal
import sys
import termios
import tty
from argparse import Namespace
from collections.abc import Callable, Iterator

from lumactl.errors import CommandError, complain
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.matching import UNCHANGED, Pairing, ShowPatch, explained, warning_of
from lumad.calibration.matching import Match
from lumad.wording import printable, quote
from lumadrivers.desktop.x11.patches import PatchWindow
from lumadrivers.errors import DriverError

_BRIGHTER, _DARKER, _EQUAL = "+", "-", ""
_KEYS = {
    **dict.fromkeys((b"+", b"=", b"\x1b[A", b"\x1b[C", b"\x1bOA", b"\x1bOC"), _BRIGHTER),
    **dict.fromkeys((b"-", b"\x1b[B", b"\x1b[D", b"\x1bOB", b"\x1bOD"), _DARKER),
    **dict.fromkeys((b"\n", b"\r"), _EQUAL),
}
_LEAVING_KEYS = (b"", b"\x1b", b"q", b"\x04")
_MOST_LINE = 200


def match(arguments: Namespace) -> None:
    pairing = Pairing(Calibrated(arguments.display), Calibrated(arguments.to))
    if warning := warning_of(pairing.own.status):
        complain(warning)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with explained(), contextlib.ExitStack() as stack:
            patches = [stack.enter_context(_patch(each)) for each in (pairing.own, pairing.reference)]
            ask = stack.enter_context(_keys(pairing)) if sys.stdin.isatty() else _line
            under_way = pairing.begin(*patches)
            while not under_way.done:
                if (answer := ask(_question(under_way, pairing))) == _EQUAL:
                    under_way.accept()
                else:
                    under_way.step(brighter=answer == _BRIGHTER)
            found = pairing.store(under_way)
    except (KeyboardInterrupt, DriverError) as error:
        raise CommandError(f"{str(error) or 'interrupted'}; {UNCHANGED}") from error
    pairing.release()
    # For a program, each line on standard output is a question.
    undo = f"`lumactl calibrate undo -d {pairing.own.status['connector']}` goes back."
    print(printable(f"{found} {undo}"), file=sys.stdout if sys.stdin.isatty() else sys.stderr)
    if arguments.wait:
        pairing.own.wait()
        pairing.reference.wait()


@contextlib.contextmanager
def _patch(display: Calibrated) -> Iterator[ShowPatch]:
    window = PatchWindow(os.environ.get("DISPLAY", ""), display.status["output"], whole=False)
    with contextlib.closing(window):
        yield lambda level: window.show((level, level, level), surround=0)


def _question(under_way: Match, pairing: Pairing) -> str:
    name = printable(pairing.own.status["connector"])
    level = f"Level {under_way.level + 1} of {under_way.levels}"
    return f"{level}: should {name} be brighter (+) or darker (-), or is it equal (Enter)?"


def _line(question: str) -> str:
    while True:
        print(question, flush=True)
        if not (line := sys.stdin.buffer.readline(_MOST_LINE).decode(errors="replace")):
            raise CommandError(f"the input has ended; {UNCHANGED}")
        if (answer := line.strip().replace("\u2212", _DARKER)) in (_BRIGHTER, _DARKER, _EQUAL):
            return answer
        complain(f"{quote(answer)} is no answer: give +, - or an empty line")


@contextlib.contextmanager
def _keys(pairing: Pairing) -> Iterator[Callable[[str], str]]:
    """Each key counts at once. Keys that came while the light moved are dropped, so a held one can stop."""
    terminal, asked = sys.stdin.fileno(), set[str]()

    def ask(question: str) -> str:
        termios.tcflush(terminal, termios.TCIFLUSH)
        if question not in asked:
            asked.add(question)
            print(question, flush=True)
        while (key := os.read(terminal, 3)) not in _LEAVING_KEYS:
            if (answer := _KEYS.get(key, _KEYS.get(key[:1]))) is not None:
                return answer
        raise KeyboardInterrupt

    titles = f"{pairing.own.title} look as bright as that on {pairing.reference.title}"
    print(printable(f"Make the square on {titles}."))
    print("Judge the brightness alone, and not the colour. The arrow keys work too, and Esc leaves.")
    before = termios.tcgetattr(terminal)
    tty.setcbreak(terminal)
    try:
        yield ask
    finally:
        termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
