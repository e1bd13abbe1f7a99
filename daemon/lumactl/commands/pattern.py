"""`lumactl pattern`: shows a test pattern on a display, or leads the user through the visual check."""

import re
import time
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict

from lumactl.errors import CommandError, UsageError, complain
from lumactl.measuring.calibrated import Calibrated
from lumactl.measuring.verifying import surround_of
from lumactl.qa import patterns
from lumactl.table import aligned
from lumactl.terminal.keys import Keys
from lumactl.terminal.patch_window import PatchWindow, patch_window_on
from lumad.qa import visual
from lumad.wording import printable, quote
from lumadrivers.errors import DriverError

_NAMES = (
    ("overall", "18 greys with faint bars, the 5 and 95 % patches, line pairs and a ramp"),
    ("grey-01 to grey-18", "one luminance patch, of level 0, 15, 30 and so on to 255"),
    ("greys", "those 18, one after another"),
    ("field-dark, field-light", "an even field, of level 26 or 204"),
    ("check", "asks what you can see in them, and stores your answers"),
)
_ANSWERS = {"y": True, "yes": True, "n": False, "no": False}


def pattern(arguments: Namespace) -> None:
    if arguments.test is None:
        print(*aligned(_NAMES), f"All are {patterns.CREDIT}.", sep="\n")
        return
    name = _name(arguments.test)
    display = Calibrated(arguments.display)
    if display.status["hdr"]:
        raise CommandError(
            f"{display.title} is in HDR, where the desktop converts every level: turn that off"
        )
    if name == "check":
        display.require_room()
    try:
        with patch_window_on(display) as window:
            display.hold()  # or the mode would dim a dark pattern
            display.drive("Settle")
            if name != "check":
                _show(window, patterns.LUMINANCE_NAMES if name == "greys" else [name], display)
                return
            answers = _check(window, display)
    except (KeyboardInterrupt, EOFError) as error:
        if name == "check":
            cause = "the input has ended" if isinstance(error, EOFError) else "interrupted"
            raise CommandError(f"{cause}, so no answer is stored") from error
        return
    except DriverError as error:
        raise CommandError(str(error)) from error
    failures = visual.failures(answers)
    verdict = {"made_s": time.time(), "passed": not failures, "answers": answers}
    display.keep("KeepTest", verdict | asdict(display.conditions))
    said = f"{'FAIL' if failures else 'pass'}, with {display.conditions}"
    print(printable(f"{display.title}: {said}. Your answers are stored with its results."))
    if failures:
        raise CommandError("; ".join(failures))


def _name(text: str) -> str:
    name = re.sub(r"[\s_]+", "-", text.strip().lower()).replace("gray", "grey")
    name = re.sub(r"^grey-?(\d\d?)$", lambda found: f"grey-{int(found[1]):02}", name)
    if name not in (*patterns.PATTERNS, "greys", "check"):
        choices = ", ".join(names for names, _ in _NAMES)
        raise UsageError(f"unknown pattern {quote(text)}: choose from {choices}")
    return name


def _show(window: PatchWindow, names: Sequence[str], display: Calibrated) -> None:
    keys = Keys([window.canvas])
    keys.outlast_no_input()
    with keys.one_by_one():
        for name in names:
            window.show(patterns.draw(name, window.size, surround_of(display)))
            then = "end" if name == names[-1] else "go on"
            print(
                f"{name}, at {window.size[0]} x {window.size[1]}. Press Enter or click to {then}.", flush=True
            )
            keys.line(display.watch)


def _check(window: PatchWindow, display: Calibrated) -> dict[str, bool]:
    """A person answers with one key, and a program with a line."""
    keys, answers = Keys([window.canvas]), {}
    with keys.one_by_one():
        for key, question in visual.QUESTIONS.items():
            words = f"{question.text} (y or n)"
            window.show(patterns.draw(question.pattern, window.size, surround_of(display)))
            window.caption(words)
            keys.forget()
            print(words, flush=True)
            read = keys.key if keys.in_terminal else keys.line
            while (answer := read(display.watch).strip().lower()) not in _ANSWERS:
                if not keys.in_terminal:
                    complain(f"{quote(answer)} is no answer: give y or n")
                    print(words, flush=True)
            answers[key] = _ANSWERS[answer]
    return answers
