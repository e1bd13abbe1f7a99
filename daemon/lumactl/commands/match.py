"""`lumactl match`: matches one display's light to another's, with the user's eye for a meter."""

import contextlib
import sys
from argparse import Namespace
from functools import partial

from lumactl.calibration.matching import Match
from lumactl.errors import CommandError, complain
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.matching import UNCHANGED, Pairing, explained, warning_of
from lumactl.qa.patterns import Patch, grey
from lumactl.terminal.keys import Keys
from lumactl.terminal.patch_window import PatchWindow, patch_window_on
from lumad.wording import printable, quote
from lumadrivers.canvas import DOWN, ENTER, UP
from lumadrivers.errors import DriverError

_BRIGHTER, _DARKER, _EQUAL = "+", "-", ""
_KEYS = {
    **dict.fromkeys(("+", "=", UP, "\x1b[C"), _BRIGHTER),
    **dict.fromkeys(("-", DOWN, "\x1b[D"), _DARKER),
    ENTER: _EQUAL,
}


def match(arguments: Namespace) -> None:
    pairing = Pairing(Calibrated(arguments.display), Calibrated(arguments.to))
    if warning := warning_of(pairing.own.status):
        complain(warning)
    try:
        with explained(), contextlib.ExitStack() as stack:
            easels = [stack.enter_context(patch_window_on(each)) for each in (pairing.own, pairing.reference)]
            keys = Keys([each.canvas for each in easels])
            stack.enter_context(keys.one_by_one())
            under_way = pairing.begin(*(partial(_show_patch, each) for each in easels))
            _lead(under_way, pairing, easels[0], keys)
            found = pairing.store(under_way)
    except (KeyboardInterrupt, EOFError, DriverError) as error:
        cause = "the input has ended" if isinstance(error, EOFError) else str(error) or "interrupted"
        raise CommandError(f"{cause}; {UNCHANGED}") from error
    pairing.release()
    # For a program, each line on standard output is a question.
    undo = f"`lumactl calibrate undo -d {pairing.own.status['connector']}` goes back."
    print(printable(f"{found} {undo}"), file=sys.stdout if sys.stdin.isatty() else sys.stderr)
    if arguments.wait:
        pairing.own.wait()
        pairing.reference.wait()


def _show_patch(window: PatchWindow, level: int) -> None:
    window.show(Patch(grey(level), surround=0).pixels(window.size, whole=not window.canvas.leaves_room))


def _lead(under_way: Match, pairing: Pairing, window: PatchWindow, keys: Keys) -> None:
    """A person is asked once for each level, and a program before each answer."""
    name, asked = printable(pairing.own.status["connector"]), ""
    if keys.in_terminal:
        print(
            printable(
                f"Make the square on {pairing.own.title} as bright as that on {pairing.reference.title}."
            )
        )
        print("Judge the brightness alone, and not the colour. The arrow keys work too, and Esc leaves.")
    while not under_way.done:
        level = f"Level {under_way.level + 1} of {under_way.levels}"
        question = f"{level}: should {name} be brighter (+) or darker (-), or is it equal (Enter)?"
        window.caption(question)
        keys.forget()  # so that a held key stops when it is let go
        if question != asked or not keys.in_terminal:
            print(asked := question, flush=True)
        answer = (
            _KEYS.get(keys.key(pairing.watch))
            if keys.in_terminal
            else keys.line(pairing.watch).strip().replace("\u2212", _DARKER)
        )
        if answer == _EQUAL:
            under_way.accept()
        elif answer in (_BRIGHTER, _DARKER):
            under_way.step(brighter=answer == _BRIGHTER)
        elif answer is not None:
            complain(f"{quote(answer)} is no answer: give +, - or an empty line")
