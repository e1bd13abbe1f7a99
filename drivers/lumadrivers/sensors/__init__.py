"""Light meters and sensors."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Sample:
    nits: float
    x: float | None = None
    y: float | None = None


class Meter(Protocol):
    @property
    def automatic(self) -> bool:
        """Whether a reading costs the user nothing."""

    def read(self) -> Sample:
        """Blocks. Raises DriverError once the meter is lost."""

    def close(self) -> None: ...
