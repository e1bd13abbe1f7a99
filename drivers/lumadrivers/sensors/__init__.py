"""Light meters and sensors."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sample:
    nits: float
    x: float | None = None
    y: float | None = None
