"""A named pipe or a serial port, on which a meter gives lines of lux."""

import contextlib
import fcntl
import grp
import os
import select
import stat
import termios
from pathlib import Path
from typing import Any

from lumadrivers.errors import Busy, DriverError, Gone, NoAccess, Unsupported
from lumadrivers.sensors.lines import Lines

_FLAGS = os.O_RDONLY | os.O_NONBLOCK | os.O_NOCTTY | os.O_CLOEXEC
_MOST_BYTES = 65536  # which a pipe holds
_MID_LINE_S = 0.1  # what comes so soon was under way when the port was opened
_CHECK_NAME = "check `sensor` under [ambient] in the config"


class Port:
    """Only `open_port` may block."""

    def __init__(self, path: Path, descriptor: int, mid_line: bool = False, mode: Any = None) -> None:
        self.descriptor = descriptor  # a pipe gets a new one whenever its writer leaves
        self.is_serial = mode is not None
        self._path, self._mode, self._lines = path, mode, Lines(mid_line)

    @property
    def is_in_place(self) -> bool:
        """Whether the path still leads here. A script may delete its pipe, and make another."""
        with contextlib.suppress(OSError):
            return os.path.samestat(self._path.stat(), os.fstat(self.descriptor))
        return False

    def read_lux(self) -> float | None:
        """Return the newest reading among what has come. Raises Gone."""
        lux = None
        try:
            for _ in range(2):  # the second read sees whether the writer has left
                data = os.read(self.descriptor, _MOST_BYTES)
                if not data:
                    self._on_end()
                found = self._lines.feed(data or b"\n")  # `printf 120` ends no line
                lux = lux if found is None else found
                if not data:
                    break
        except BlockingIOError:
            pass
        except OSError as error:
            raise self._gone() from error
        return lux

    def close(self) -> None:
        if self.is_serial:
            with contextlib.suppress(termios.error):
                termios.tcsetattr(self.descriptor, termios.TCSANOW, self._mode)
        os.close(self.descriptor)

    def _on_end(self) -> None:
        """A pipe stays readable once its writer has left, but not to a new reader.

        That is opened before the old one closes, so that the next writer never finds none.
        """
        if self.is_serial:
            raise self._gone()
        old, self.descriptor = self.descriptor, os.open(f"/proc/self/fd/{self.descriptor}", _FLAGS)
        os.close(old)

    def _gone(self) -> Gone:
        return Gone(f"{self._path} is gone", "plug the meter in again")


def open_port(path: Path, baud: int) -> Port | None:
    """Return None for a plain file. Raises DriverError."""
    try:
        kind = path.stat().st_mode
        if stat.S_ISREG(kind):
            return None
        if not (stat.S_ISFIFO(kind) or stat.S_ISCHR(kind)):
            raise Unsupported(f"{path} is no file, pipe or serial port", _CHECK_NAME)
        descriptor = os.open(path, _FLAGS)
    except PermissionError as error:
        raise NoAccess(f"no permission for {path}", _way_in(path)) from error
    except OSError as error:
        fix = f"plug the meter in, or {_CHECK_NAME}"
        raise Gone(f"{path} cannot be read: {str(error.strerror).lower()}", fix) from error
    try:
        return Port(path, descriptor) if stat.S_ISFIFO(kind) else _serial(path, descriptor, baud)
    except DriverError:
        os.close(descriptor)
        raise


def _serial(path: Path, descriptor: int, baud: int) -> Port:
    try:
        found: list[Any] = termios.tcgetattr(descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)  # two readers would each get half the digits
        characters, speed = list(found[6]), getattr(termios, f"B{baud}")
        characters[termios.VMIN], characters[termios.VTIME] = 1, 0
        # 8N1, with no echo, no flow control and no modem's lines.
        control = termios.CS8 | termios.CREAD | termios.CLOCAL | found[2] & termios.HUPCL
        raw = [termios.IGNBRK, 0, control, 0, speed, speed, characters]
        termios.tcsetattr(descriptor, termios.TCSANOW, raw)
        termios.tcflush(descriptor, termios.TCIFLUSH)
    except BlockingIOError as error:
        raise Busy(f"another program has {path}", "close that program") from error
    except (termios.error, OSError) as error:
        raise Unsupported(f"{path} is no serial port of {baud} baud", _CHECK_NAME) from error
    return Port(path, descriptor, bool(select.select([descriptor], [], [], _MID_LINE_S)[0]), found)


def _way_in(path: Path) -> str:
    """A serial port's group is dialout on most distributions, and uucp on Arch."""
    with contextlib.suppress(OSError, KeyError):
        found = path.stat()
        if stat.S_ISCHR(found.st_mode) and found.st_mode & stat.S_IRGRP and found.st_gid:
            return f"run `sudo usermod -aG {grp.getgrgid(found.st_gid).gr_name} $USER`, and reboot"
    return "let your user read it, with chmod or chown"
