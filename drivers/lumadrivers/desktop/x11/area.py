"""The part of the X screen that one output shows."""

from dataclasses import dataclass
from typing import Any

from lumadrivers.desktop import SAMPLE_LONG, SAMPLE_SHORT


@dataclass(frozen=True)
class Area:
    x: int
    y: int
    width: int
    height: int

    @classmethod
    def of(cls, rectangle: Any) -> "Area":
        return cls(rectangle.x, rectangle.y, rectangle.width, rectangle.height)

    @property
    def sample_size(self) -> tuple[int, int]:
        """Columns and rows."""
        upright = self.height > self.width
        columns, rows = (SAMPLE_SHORT, SAMPLE_LONG) if upright else (SAMPLE_LONG, SAMPLE_SHORT)
        return min(columns, self.width), min(rows, self.height)

    def overlap(self, other: "Area") -> "Area | None":
        x, y = max(self.x, other.x), max(self.y, other.y)
        width = min(self.x + self.width, other.x + other.width) - x
        height = min(self.y + self.height, other.y + other.height) - y
        return Area(x, y, width, height) if width > 0 and height > 0 else None
