"""KWin shows the picture only to a program that an installed desktop entry names, and knows it by its file.

To name Python would grant every Python program. So the entry names a copy of the interpreter. All that the
copy does is connect a socket of ours, which KWin then takes for the copy's.
"""

import contextlib
import filecmp
import os
import shutil
import socket
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from lumadrivers.errors import NoAccess
from lumadrivers.problems import Problem

REFUSED = Problem(
    "KWin does not honour lumad's grant to read the screen", "run `lumactl install`, and log in again"
)

_CONNECT = """import _socket, os, sys
_socket.socket(fileno=int(sys.argv[1])).connect(os.fsdecode(bytes.fromhex(sys.argv[2])))
os.write(1, b"!")
os.read(0, 1)
"""


@dataclass(frozen=True)
class Grant:
    data_home: Path

    @property
    def entry(self) -> Path:
        return self.data_home / "applications/lumad-kwin.desktop"

    @property
    def program(self) -> Path:
        return self.data_home / "lumad/lumad-kwin"

    def renew(self) -> None:
        """An old copy does not run after an upgrade of Python. Raises OSError."""
        if not (self.program.is_file() and filecmp.cmp(sys.executable, self.program)):
            self.program.parent.mkdir(parents=True, exist_ok=True)
            draft = self.program.with_name(f".{self.program.name}-{os.urandom(4).hex()}")
            try:
                shutil.copy2(sys.executable, draft)
                draft.replace(self.program)
            finally:
                draft.unlink(missing_ok=True)


class GrantedSocket:
    """Blocks, and raises NoAccess. The program lives until `end_program`, as KWin looks it up meanwhile."""

    def __init__(self, grant: Grant, address: str) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        # Away from its own folder, an interpreter has to be told where its libraries are.
        environment = {
            "PYTHONHOME": f"{sys.base_prefix}:{sys.base_exec_prefix}",
            "LD_LIBRARY_PATH": f"{sys.base_exec_prefix}/lib",
        }
        arguments = "-S", "-P", "-c", _CONNECT, str(self.socket.fileno()), os.fsencode(address).hex()
        try:
            grant.renew()
            self._process = subprocess.Popen(
                [grant.program, *arguments],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                pass_fds=[self.socket.fileno()],
            )
        except OSError as error:
            self.socket.close()
            raise NoAccess(f"{grant.program} does not run ({str(error.strerror).lower()})") from error
        if not (self._process.stdout and self._process.stdout.read(1)):
            self.close()
            raise NoAccess(f"{grant.program} cannot reach the desktop", "run `lumactl install`")

    def end_program(self) -> None:
        with contextlib.suppress(OSError), self._process:
            self._process.kill()

    def close(self) -> None:
        self.end_program()
        self.socket.close()
