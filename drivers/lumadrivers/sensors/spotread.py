"""A colorimeter, through ArgyllCMS's spotread and its prompts."""

import contextlib
import ctypes
import os
import re
import select
import signal
import subprocess
import time
import tty
from collections.abc import Sequence
from typing import Protocol

from lumadrivers.errors import Gone, NoAccess, NoAnswer
from lumadrivers.sensors import Sample, meters

_PATIENCE_S = 90.0  # black can take a slow meter a minute
_UNFLUSHED_S, _WATCH_S = 1.0, 0.1
_MOST_RETRIES, _MOST_PROMPTS = 3, 10
_PR_SET_PDEATHSIG = 1

_READY = "to take a reading:"
_BEFORE_READY = "Place instrument on spot to be measured,"
_RETRY = "any other key to retry:"  # after a misread, which needs nobody's help
_PROMPT = re.compile(rf"{_READY}|{_RETRY}|Esc or Q to abort(, or S to skip)?:")
_MISPLACED = re.compile(r"Spot read failed due to the sensor being in the wrong position\s*(\(.*\))?")
_WANTS_PATCH = re.compile(r"on a (\d+)% white test patch")
_RESULT = re.compile(r"Result is XYZ: (\S+) (\S+) (\S+?),")
_FORBIDDEN = re.compile(r"open '([^']*)'.*\(Permissions \?\)")
_TROUBLE = re.compile(
    r"(?im)^.*(failed|fatal error|no instrument|stopped at|doesn't have|^Diagnostic:).*(\nor .*)?(\n\(.*)?"
)


class User(Protocol):
    """The person at the meter. Each method returns once that person is done."""

    def follow(self, instructions: str, patch_percent: int | None) -> None:
        """Pass on the meter's own words, with the grey that it wants to see, if any."""

    def put_back(self) -> None:
        """Have the meter put on the patch again."""

    def watch(self) -> None:
        """Is called often while the meter is busy, and ends that wait by raising."""


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Spotread:
    """Call `prepare` before the first reading.

    spotread writes to a terminal, because on a pipe it holds back the cause of a failed calibration. It reads
    from a pipe, because on a terminal it discards a key that comes right after a prompt.
    """

    def __init__(self, wanted: str, options: Sequence[str], user: User) -> None:
        if wanted.startswith("/dev/"):  # Argyll knows a port by its own name, not by a link
            wanted = os.path.realpath(wanted)
        number = meters.choose(wanted).number
        self._user = user
        self._prompt_is_late = False
        self._unread = ""
        self._output, terminal = os.openpty()
        tty.setraw(terminal)
        try:
            self._process = subprocess.Popen(
                [meters.program(), "-e", "-x", "-c", str(number), *options],
                stdin=subprocess.PIPE,
                stdout=terminal,
                stderr=terminal,
                bufsize=0,
                env=meters.environment(wanted),
                start_new_session=True,  # Ctrl-C is for us, and we end it in good order
                preexec_fn=_die_with_parent,
            )
        finally:
            os.close(terminal)

    def prepare(self) -> None:
        """See the meter through its own calibration. It may then be anywhere."""
        self._until_ready(on_patch=False)

    def read(self) -> Sample:
        """Blocks. Raises DriverError once the meter is lost."""
        text = ""
        for _ in range(_MOST_RETRIES):
            while self._unread.strip() or self._receive(0):
                if self._unread.strip():  # the meter's own button was pressed, so its result is of no use
                    self._until_ready()
            self._press(" ")
            text = self._until_ready()
            with contextlib.suppress(ValueError):
                if found := _RESULT.search(text):
                    x, y, z = (max(float(word.replace(",", ".")), 0.0) for word in found.groups())
                    if x + y + z < 1e6:  # and not NaN
                        return Sample(y, x / (x + y + z), y / (x + y + z)) if y else Sample(0.0)
        raise NoAnswer(f"the meter gives no reading{_cause(text)}")

    def close(self) -> None:
        for _ in range(2):  # the second answers "give up?"
            with contextlib.suppress(Gone, subprocess.TimeoutExpired):
                self._press("q")
                self._process.wait(0.5)
        self._process.kill()
        self._process.communicate()
        os.close(self._output)

    def _press(self, key: str) -> None:
        assert self._process.stdin
        try:
            self._process.stdin.write(f"{key}\n".encode())
        except OSError as error:
            raise Gone("the meter is lost: spotread has ended") from error

    def _until_ready(self, on_patch: bool = True) -> str:
        """All that it prints up to its next offer of a reading. Other prompts are answered on the way."""
        printed = setup = ""
        for _ in range(_MOST_PROMPTS):
            text = self._until_prompt(printed)
            printed += text
            if _READY in text or self._prompt_is_late:
                if misplaced := _MISPLACED.search(text):
                    self._user.follow(_sentences(misplaced[0]), None)
                if on_patch and (setup or misplaced):
                    self._user.put_back()
                return printed
            if _RETRY not in text:
                said = _sentences(text)
                if "Calibration failed" in text:  # the retry begins at once, with no instructions
                    said = f"{said}. {setup}".rstrip(". ")
                else:
                    setup = _sentences(text.strip().rpartition("\n\n")[2])
                patch = _WANTS_PATCH.search(said)
                self._user.follow(said, min(int(patch[1]), 100) if patch else None)
            self._press(" ")
        raise NoAnswer(f"the meter keeps failing{_cause(printed)}")

    def _until_prompt(self, earlier: str) -> str:
        """Most prompts end without a newline, and a version that does not flush one shows it late."""
        deadline_s = time.monotonic() + _PATIENCE_S
        while not (prompt := _PROMPT.search(self._unread)):
            nearly = _BEFORE_READY in self._unread
            wait_s = _UNFLUSHED_S if nearly else deadline_s - time.monotonic()
            if wait_s <= 0 or not self._receive(wait_s, earlier):
                if nearly:
                    self._prompt_is_late = True
                    break
                cause = _cause(earlier + self._unread)
                raise NoAnswer(f"the meter has not answered in {_PATIENCE_S:.0f} s{cause}")
        end = prompt.end() if prompt else len(self._unread)
        text, self._unread = self._unread[:end], self._unread[end:]
        return text

    def _receive(self, wait_s: float, earlier: str = "") -> bool:
        """Add to `_unread`, or return False if nothing comes in this time."""
        end_s = time.monotonic() + wait_s
        while not select.select([self._output], [], [], min(wait_s, _WATCH_S))[0]:
            if time.monotonic() >= end_s:
                return False
            self._user.watch()
        data = b""
        with contextlib.suppress(OSError):  # a terminal's end of file is EIO
            data = os.read(self._output, 4096)
        if not data:
            if forbidden := _FORBIDDEN.search(earlier + self._unread):
                fix = "install ArgyllCMS's udev rule, and plug the meter in again"
                raise NoAccess(f"no permission for the meter on {forbidden[1]}", fix)
            raise Gone(f"the meter is lost{_cause(earlier + self._unread) or ': spotread has ended'}")
        self._unread += data.decode(errors="replace")
        if self._prompt_is_late and _READY in self._unread:  # it belongs to the reading before
            self._unread, self._prompt_is_late = self._unread.partition(_READY)[2], False
        return True


def _sentences(text: str) -> str:
    """On one line, without a result and without the keys to press, which are not the user's."""
    lines = (line.strip() for line in text.splitlines() if not re.search(r"\b[Hh]it |Result is", line))
    joined = re.sub(r"(?<![.,])\n(?=[A-Z])", ". ", "\n".join(filter(None, lines)))
    return joined.replace("\n", " ").rstrip(",.")


def _cause(text: str) -> str:
    found = [_sentences(each[0]) for each in _TROUBLE.finditer(text)]
    return f": {found[-1]}" if found else ""
