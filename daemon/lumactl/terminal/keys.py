"""What the user types: in the terminal, or in a canvas that has taken the keyboard."""

import contextlib
import os
import re
import select
import stat
import termios
import tty
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from lumadrivers.canvas import BACKSPACE, ENTER, ESCAPE, Canvas

_KEY = re.compile(r"\x1b[\[O][A-D]|.", re.DOTALL)
_END = "\x04"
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
                termios.tcsetattr(_INPUT, termios.TCSANOW, before)

    def forget(self) -> None:
        """Drop what a person has typed while nothing was asked. A program's answers stay."""
        if self.in_terminal:
            termios.tcflush(_INPUT, termios.TCIFLUSH)
            self._waiting.clear()
        self.notice_escape()

    def notice_escape(self) -> None:
        """Where a canvas has the keyboard, Ctrl-C does not reach the terminal."""
        if ESCAPE in (key for each in self._canvases for key in each.typed()):
            raise KeyboardInterrupt

    def key(self) -> str:
        while not self._waiting:
            self._waiting.extend(key for each in self._canvases for key in each.typed())
            sources = [_INPUT] * self._listens + [each.fileno() for each in self._canvases]
            if not self._waiting and _INPUT in select.select(sources, [], [])[0]:
                text = os.read(_INPUT, 4096).decode(errors="replace")
                self._waiting.extend(key.replace("\x1bO", "\x1b[") for key in _KEY.findall(text) or [_END])
        key = self._waiting.popleft()
        if key == ESCAPE:
            raise KeyboardInterrupt
        if key == _END:
            raise EOFError
        return key

    def line(self, on_change: Callable[[str], None] = lambda text: None) -> str:
        text = ""
        while True:
            try:
                key = self.key()
            except EOFError:
                if not text:
                    raise
                return text
            if key == ENTER:
                return text
            before, key = text, key.replace("\t", " ")
            text = text[:-1] if key == BACKSPACE else (text + key * key.isprintable())[:_MOST_CHARACTERS]
            if text != before and not self._waiting:
                on_change(text)
