"""A colorimeter, through ArgyllCMS's spotread and its prompts."""

import contextlib
import ctypes
import os
import re
import select
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Sequence

from lumadrivers.errors import Gone, NoAnswer, Unsupported
from lumadrivers.sensors import Sample

_LIST_PATIENCE_S, _PATIENCE_S = 20.0, 90.0  # black can take a slow meter a minute
_UNFLUSHED_S = 1.0
_MOST_RETRIES = 3
_PR_SET_PDEATHSIG = 1

_READY = "to take a reading:"
_BEFORE_READY = "Place instrument on spot to be measured,"
_RETRY = re.compile(r"any other key to retry:|to retry, or Esc or Q to abort:")
_CALIBRATE = re.compile(r"Esc or Q to abort(, or S to skip)?:")
_RESULT = re.compile(r"Result is XYZ: (\S+) (\S+) (\S+?),")
_TROUBLE = re.compile(r"(?m)^.*(failed|fatal error|No instrument|no instrument|stopped at).*$")


def _ports(program: str) -> dict[int, str]:
    """Only those that name an instrument: probing a bare serial port can hang, or upset what is on it."""
    try:
        usage = subprocess.run(
            [program, "-?"],
            capture_output=True,
            stdin=subprocess.DEVNULL,
            timeout=_LIST_PATIENCE_S,
            text=True,
            errors="replace",
        )
    except (subprocess.TimeoutExpired, OSError) as error:
        raise NoAnswer("spotread does not list its meters: plug the meter in again") from error
    listed = re.findall(r"(?m)^\s*(\d+) = '(.*)'\s*$", usage.stderr + usage.stdout)
    return {int(number): name for number, name in listed if not re.fullmatch(r"/\S*|COM\d+|", name)}


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Spotread:
    """`ask` shows the meter's own instructions, and returns once the user has followed them."""

    automatic = True

    def __init__(self, wanted: str, options: Sequence[str], ask: Callable[[str], None]) -> None:
        program = shutil.which("spotread")
        if program is None:
            raise Unsupported(
                "spotread is not installed: run `sudo apt install argyll`, or use `--meter manual`"
            )
        ports = _ports(program)
        chosen = [number for number, name in ports.items() if wanted.casefold() in name.casefold()]
        if not chosen:
            there = (
                f"choose from {', '.join(ports.values())}"
                if ports
                else "plug one in, or use `--meter manual`"
            )
            raise Gone(f"spotread finds no {'such ' * bool(ports)}meter: {there}")
        self.name = ports[chosen[0]]
        self._ask = ask
        self._prompt_is_late = False
        self._process = subprocess.Popen(
            [program, "-e", "-x", "-c", str(chosen[0]), *options],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            env={**os.environ, "ARGYLL_NOT_INTERACTIVE": "1"},
            start_new_session=True,  # Ctrl-C is for us, and we end it in good order
            preexec_fn=_die_with_parent,
        )
        try:
            self._until_ready()
        except BaseException:
            self.close()
            raise

    def read(self) -> Sample:
        text = ""
        for _ in range(_MOST_RETRIES):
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

    def _press(self, key: str) -> None:
        assert self._process.stdin
        try:
            self._process.stdin.write(f"{key}\n".encode())
        except OSError as error:
            raise Gone("the meter is lost: spotread has ended") from error

    def _until_ready(self) -> str:
        """All that it prints up to its next offer of a reading. Other prompts are answered on the way."""
        printed = ""
        for _ in range(2 * _MOST_RETRIES):
            text = self._until_prompt(printed)
            printed += text
            if _READY in text or self._prompt_is_late:
                return printed
            if not _RETRY.search(text):
                lines = [
                    line.strip()
                    for line in text.splitlines()
                    if line.strip() and not re.search("hit |Hit ", line)
                ]
                self._ask(" ".join(lines).rstrip(","))
            self._press(" ")
        raise NoAnswer(f"the meter keeps failing{_cause(printed)}")

    def _until_prompt(self, earlier: str) -> str:
        """Prompts end without a newline, and older versions may not flush the last line of one."""
        assert self._process.stdout
        text, deadline_s = "", time.monotonic() + _PATIENCE_S
        while not (_READY in text or _RETRY.search(text) or _CALIBRATE.search(text)):
            nearly = _BEFORE_READY in text
            wait_s = _UNFLUSHED_S if nearly else deadline_s - time.monotonic()
            if wait_s <= 0 or not select.select([self._process.stdout], [], [], wait_s)[0]:
                if nearly:
                    self._prompt_is_late = True
                    break
                raise NoAnswer(f"the meter has not answered in {_PATIENCE_S:.0f} s{_cause(earlier + text)}")
            data = os.read(self._process.stdout.fileno(), 4096)
            if not data:
                raise Gone(f"the meter is lost{_cause(earlier + text) or ': spotread has ended'}")
            text += data.decode(errors="replace")
            if self._prompt_is_late and _READY in text:  # it belongs to the reading before
                text, self._prompt_is_late = text.partition(_READY)[2], False
        return text


def _cause(text: str) -> str:
    found = [each[0].strip() for each in _TROUBLE.finditer(text)]
    return f": {found[-1]}" if found else ""
