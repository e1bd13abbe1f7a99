"""A person at a terminal, who runs one `lumactl` command there."""

import contextlib
import os
import pty
import select
import subprocess

from rig.common import PATIENCE_S, eventually


class Terminal:
    def __init__(self, session, *words):
        self._near, self._far = pty.openpty()
        self.process = session.spawn(
            "lumactl", *words, stdin=self._far, stdout=subprocess.PIPE, stderr=self._far
        )
        self.text, self._seen = "", 0

    def shows(self, words):
        """Wait for these words to come once more. Return False if the command ends first."""

        def has_come():
            ended = self.process.poll() is not None
            while select.select([self._near], [], [], 0)[0]:
                self.text += os.read(self._near, 65536).decode(errors="replace")
            return ended or words in self.text[self._seen :]

        eventually(has_come)
        found = self.text.find(words, self._seen)
        self._seen = found + len(words) if found >= 0 else self._seen
        return found >= 0

    def type(self, keys):
        os.write(self._near, keys.encode())

    def failure(self):
        """The one line with which it fails."""
        assert self.process.wait(PATIENCE_S) == 1
        self.shows("lumactl: ")
        assert self.text.count("lumactl: ") == 1 and "Traceback" not in self.text
        return self.text.splitlines()[-1]

    def close(self):
        for each in (self._near, self._far):
            with contextlib.suppress(OSError):
                os.close(each)
