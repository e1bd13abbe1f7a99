"""The part of the X screen that one output shows."""

from typing import Any, NamedTuple


class Area(NamedTuple):  # quicker to make than a dataclass, and each key that is typed makes three
    x: int
    y: int
    width: int
    height: int

    @classmethod
    def of(cls, rectangle: Any) -> "Area":
        return cls(rectangle.x, rectangle.y, rectangle.width, rectangle.height)

    @property
    def pixels(self) -> int:
        return self.width * self.height

    def bands(self, height: int) -> list["Area"]:
        """Cut across, from the top. The last may be lower."""
        bottom = self.y + self.height
        return [Area(self.x, y, self.width, min(height, bottom - y)) for y in range(self.y, bottom, height)]

    def joined(self, other: "Area") -> "Area":
        """The least that holds both."""
        x, y = min(self.x, other.x), min(self.y, other.y)
        right = max(self.x + self.width, other.x + other.width)
        return Area(x, y, right - x, max(self.y + self.height, other.y + other.height) - y)

    def overlap(self, other: "Area") -> "Area | None":
        x, y = max(self.x, other.x), max(self.y, other.y)
        width = min(self.x + self.width, other.x + other.width) - x
        height = min(self.y + self.height, other.y + other.height) - y
        return Area(x, y, width, height) if width > 0 and height > 0 else None
