"""Backlight drivers. Every call may block, so each runs on its device's own worker."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Reading:
    code: int
    max_code: int


class Backlight(Protocol):
    @property
    def control(self) -> str:
        """The kind of control, as `status` names it."""

    @property
    def device(self) -> str:
        """The device's path. Calls on one device never overlap."""

    def read(self) -> Reading: ...

    def write(self, code: int) -> None: ...
