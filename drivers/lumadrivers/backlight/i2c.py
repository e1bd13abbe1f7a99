"""The I2C transport: /dev/i2c-N, opened and locked for one exchange at a time."""

import errno
import fcntl
import io
import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Protocol

from lumadrivers.errors import Busy, Claimed, explain

_I2C_SLAVE = 0x0703
_LOCK_PATIENCE_S = 3.0  # as long as ddcutil waits for us
_LOCK_POLL_S = 0.02


class Wire(Protocol):
    """One address on a bus. Each call is one I2C transfer, and raises OSError if nobody answers."""

    def write(self, data: bytes) -> None: ...

    def read(self, length: int) -> bytes: ...


class Bus(Protocol):
    @property
    def device(self) -> str: ...

    def exchange(self, address: int) -> AbstractContextManager[Wire]:
        """Hold the bus. Leaving the block lets other programs have it."""

    @property
    def sleep(self) -> Callable[[float], None]: ...


class _OpenNode:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def write(self, data: bytes) -> None:
        os.write(self._descriptor, data)

    def read(self, length: int) -> bytes:
        return os.read(self._descriptor, length)


class I2cNode:
    """Uses I2C_SLAVE with write() and read().

    Unlike I2C_RDWR, that works on nvidia's driver too, and is refused where a kernel driver owns the
    address, instead of racing it.
    """

    def __init__(self, device: str) -> None:
        self.device = device
        self.sleep = time.sleep

    @contextmanager
    def exchange(self, address: int) -> Iterator[Wire]:
        try:
            with io.FileIO(self.device, "r+") as node:  # whose closing releases the lock
                self._lock(node.fileno())
                fcntl.ioctl(node, _I2C_SLAVE, address)
                yield _OpenNode(node.fileno())
        except OSError as error:
            if error.errno == errno.EBUSY and (driver := self._driver_at(address)):
                raise Claimed(self.device, driver) from error
            raise explain(error, self.device) from error

    def _driver_at(self, address: int) -> str:
        link = Path(f"/sys/bus/i2c/devices/{self.device.rpartition('-')[2]}-{address:04x}/driver")
        return link.resolve().name if link.is_symlink() else ""

    def _lock(self, descriptor: int) -> None:
        """Take the lock that ddcutil takes: flock on the node itself."""
        deadline_s = time.monotonic() + _LOCK_PATIENCE_S
        while True:
            try:
                return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() >= deadline_s:
                    raise Busy(f"another program keeps {self.device} locked") from None
                time.sleep(_LOCK_POLL_S)
