"""What a meter read, from a run or from a file."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lumad.light.calibration import MOST_MEASURED_NITS
from lumad.light.ramp import Table

WHITE = 255
CHANNELS = {"w": "white", "r": "red", "g": "green", "b": "blue"}


class BadMeasurement(ValueError):
    """Its text is one line, which names the file's line where there is one."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(f"line {line}: {cause}" if line else cause)


@dataclass(frozen=True)
class Reading:
    backlight: float | None  # in percent; None where the file does not say
    level: float  # 0 to 255
    nits: float
    channel: str = "w"
    x: float | None = None
    y: float | None = None
    sensor: float | None = None
    line: int = field(default=0, compare=False)

    def __post_init__(self) -> None:
        ranges = (
            ("backlight", self.backlight, 100),
            ("level", self.level, WHITE),
            ("x", self.x, 1),
            ("y", self.y, 1),
        )
        for name, value, most in (*ranges, ("luminance", self.nits, MOST_MEASURED_NITS)):
            if value is not None and not 0 <= value <= most:
                raise BadMeasurement(f"the {name}, {value:g}, is not from 0 to {most:g}", self.line)

    @property
    def xyz(self) -> NDArray[np.float64] | None:
        if self.x is None or not self.y:
            return None if self.nits else np.zeros(3)
        return np.array([each * self.nits / self.y for each in (self.x, self.y, 1 - self.x - self.y)])


def chromaticity(*xyz: float) -> tuple[float | None, float | None]:
    """From X, Y and Z. A meter can read a hair under zero on black."""
    x, y, z = (max(value, 0.0) for value in xyz)
    total = x + y + z
    return (x / total, y / total) if total else (None, None)


@dataclass(frozen=True, eq=False)
class Measurement:
    readings: tuple[Reading, ...] = ()
    ramp: Table | None = None  # that was in force; with no readings, a baseline to be used as it is
    ambient_nits: float | None = None
    to_both_ends: bool = False  # the backlight is known to go no further than it went
