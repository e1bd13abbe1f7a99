"""An I2C bus with a simulated monitor on it, for the real DDC/CI driver to talk over."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass

from lumadrivers.sim.monitor import SimulatedMonitor


@dataclass(frozen=True)
class _Wire:
    monitor: SimulatedMonitor
    address: int

    def write(self, data: bytes) -> None:
        self.monitor.write(self.address, data)

    def read(self, length: int) -> bytes:
        return self.monitor.read(self.address, length)


@dataclass
class SimulatedBus:
    device: str
    monitor: SimulatedMonitor
    sleep: Callable[[float], None]

    def exchange(self, address: int) -> nullcontext[_Wire]:
        return nullcontext(_Wire(self.monitor, address))
