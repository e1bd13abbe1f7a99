"""The user's answer to whether lumad may read the screen. GNOME's extension reads the file too."""

import os
from dataclasses import dataclass
from pathlib import Path

from lumadrivers.problems import Problem, Why

SAY_YES = "lumactl install --capture"
NOT_ALLOWED = Problem("you have not let lumad read the screen", f"run `{SAY_YES}`")

_YES, _NO = b"yes", b"no"
_MOST_BYTES = 4096


@dataclass(frozen=True)
class Consent:
    data_home: Path

    @property
    def path(self) -> Path:
        return self.data_home / "lumad/read-screen"

    def answer(self) -> bool | None:
        """None until the user has answered. A damaged file may have been a no, so it counts as one."""
        word = self._word()
        return None if word is None else word == _YES

    def says(self, allowed: bool) -> bool:
        return self._word() == (_YES if allowed else _NO)

    def refusal(self) -> Why:
        """Why the screen may not be read. Empty if it may."""
        word = self._word()
        if word in (None, _YES):
            return ""
        unread = Problem(f"your answer in {self.path} cannot be read", NOT_ALLOWED.fix)
        return NOT_ALLOWED if word == _NO else unread

    def store(self, allowed: bool) -> None:
        """Raises OSError. A no on a full disk leaves an empty file, which is a no too."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_bytes((_YES if allowed else _NO) + b"\n")

    def _word(self) -> bytes | None:
        try:
            self.path.lstat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError:
            return b""
        try:
            with open(
                self.path, "rb", opener=lambda path, flags: os.open(path, flags | os.O_NONBLOCK)
            ) as file:
                return (file.read(_MOST_BYTES) or b"").strip()
        except OSError:
            return b""
