"""An I2C bus with a simulated monitor on it, for the real DDC/CI driver to talk over."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lumadrivers.backlight.i2c import Wire
from lumadrivers.sim.monitor import SimulatedMonitor


@dataclass(frozen=True)
class _Wire:
    monitor: SimulatedMonitor
    address: int

    def write(self, data: bytes) -> None:
        self.monitor.write(self.address, data)

    def read(self, length: int) -> bytes:
        return self.monitor.read(self.address, length)


class SimulatedBus:
    def __init__(self, device: str, monitor: SimulatedMonitor, sleep: Callable[[float], None]) -> None:
        self.device = device
        self._monitor = monitor
        self._sleep = sleep

    @contextmanager
    def exchange(self, address: int) -> Iterator[Wire]:
        yield _Wire(self._monitor, address)

    def sleep(self, seconds: float) -> None:
        self._sleep(seconds)
