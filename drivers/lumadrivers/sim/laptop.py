"""A backlight in memory with fine steps and no wear, as a laptop has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lumadrivers.backlight import Reading
from lumadrivers.sim.monitor import pixel_share

_WRITE_S = 0.003


@dataclass
class SimulatedLaptop:
    """Is its own driver."""

    sleep: Callable[[float], None]
    low_nits: float = 5.0
    high_nits: float = 400.0
    gamma: float = 2.2
    max_code: int = 1000
    code: int = 500
    writes: int = 0
    control: str = "backlight"
    device: str = "simulated laptop"
    wears: bool = False
    firmware_code: int | None = None  # at which the firmware has put the light, until the next write

    def light_nits(self, drive: Sequence[float] = (1.0, 1.0, 1.0)) -> float:
        code = self.code if self.firmware_code is None else self.firmware_code
        backlight_nits = self.low_nits + (self.high_nits - self.low_nits) * code / self.max_code
        return backlight_nits * pixel_share(drive, self.gamma)

    def read(self) -> Reading:
        return Reading(self.code, self.max_code, least_code=1, strayed=self.firmware_code is not None)

    def peek(self) -> int:
        return self.code

    def write(self, code: int) -> int:
        self.sleep(_WRITE_S)
        self.code, self.firmware_code, self.writes = code, None, self.writes + 1
        return code
