"""What the user types: in the terminal, or in a canvas that has taken the keyboard."""

import contextlib
import os
import re
import select
import signal
import stat
import termios
import tty
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from lumactl.measuring.calibrated import WATCH_S
from lumactl.measuring.user import Watch
from lumadrivers.canvas import BACKSPACE, ENTER, ESCAPE, Canvas

_KEY = re.compile(r"\x1b\[[\d;]*[@-~]|\x1bO.|.", re.DOTALL)
_SYNONYMS = {"\r": ENTER, "\b": BACKSPACE}  # in a terminal
_END, _ERASE_LINE = "\x04", "\x15"
_MOST_CHARACTERS = 200
_INPUT = 0


class Keys:
    """Esc and Ctrl-C raise KeyboardInterrupt. The end of the input raises EOFError."""

    def __init__(self, canvases: Sequence[Canvas]) -> None:
        self.in_terminal = os.isatty(_INPUT)
        self._canvases = canvases
        self._waiting: deque[str] = deque()
        self._listens = True

    def outlast_no_input(self) -> None:
        """A program that a launcher has started has no input at all, and then waits for a canvas alone."""
        self._listens = self.in_terminal or not stat.S_ISCHR(os.fstat(_INPUT).st_mode)

    @contextlib.contextmanager
    def one_by_one(self) -> Iterator[None]:
        """Meanwhile the terminal passes each key on at once, and does not echo it."""
        before = termios.tcgetattr(_INPUT) if self.in_terminal else None
        if before:
            tty.setcbreak(_INPUT, termios.TCSANOW)
        try:
            yield
        finally:
            if before:
                signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # a shell takes the terminal from a stopped job
                termios.tcsetattr(_INPUT, termios.TCSANOW, before)

    def forget(self) -> None:
        """Drop what a person has typed while nothing was asked. A program's answers stay."""
        self.notice_escape()
        if self.in_terminal:
            self._waiting.clear()

    def notice_escape(self) -> None:
        """Where a canvas has the keyboard, Ctrl-C does not reach the terminal."""
        typed = [key for each in self._canvases for key in each.typed()]
        if self.in_terminal and select.select([_INPUT], [], [], 0)[0]:
            self._read()
        if ESCAPE in typed or (self.in_terminal and ESCAPE in self._waiting):
            raise KeyboardInterrupt

    def key(self, watch: Watch) -> str:
        while not self._waiting:
            self._waiting.extend(key for each in self._canvases for key in each.typed())
            sources = [_INPUT] * self._listens + [each.fileno() for each in self._canvases]
            ready = [] if self._waiting else select.select(sources, [], [], WATCH_S)[0]
            watch()
            if _INPUT in ready:
                self._read()
        key = self._waiting.popleft()
        if key == ESCAPE:
            raise KeyboardInterrupt
        if key == _END:
            raise EOFError
        return key

    def line(self, watch: Watch, on_change: Callable[[str], None] = lambda text: None) -> str:
        text = ""
        while True:
            try:
                key = self.key(watch)
            except EOFError:
                if not text:
                    raise
                return text
            if key == ENTER:
                return text
            before, key = text, key.replace("\t", " ")
            erased = {BACKSPACE: text[:-1], _ERASE_LINE: ""}
            text = erased.get(key, (text + key * key.isprintable())[:_MOST_CHARACTERS])
            if text != before and not self._waiting:
                on_change(text)

    def _read(self) -> None:
        keys = _KEY.findall(os.read(_INPUT, 4096).decode(errors="replace")) or [_END]
        synonyms = _SYNONYMS if self.in_terminal else {}
        self._waiting.extend(synonyms.get(key, key.replace("\x1bO", "\x1b[")) for key in keys)
