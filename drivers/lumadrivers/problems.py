"""A problem is a value. Clients go by its kind, and nothing matches on its text."""

from enum import StrEnum, auto
from typing import NamedTuple


class Kind(StrEnum):
    """The values are part of `status --json`."""

    OTHER = auto()
    # What is lacking.
    NO_BACKLIGHT = auto()
    NO_RAMP = auto()
    NO_CAPTURE = auto()
    NO_FOCUS = auto()
    NO_BATTERY = auto()
    NO_AMBIENT_LIGHT = auto()
    BACKLIGHT_SHARED = auto()
    SENSOR_DROPPED = auto()
    CEILING_TOO_HIGH = auto()
    BAD_CONFIG = auto()
    UNSAVED = auto()
    # Why it is lacking, where that says more.
    TURNED_OFF = auto()
    NO_DESKTOP = auto()
    NOT_SHOWN = auto()
    HDR = auto()
    DESKTOP_HAS_NO_RAMP = auto()


class Problem(NamedTuple):  # no dataclass, as every command imports this
    cause: str
    fix: str = ""  # where the finder knows a more exact one than the kind's
    kind: Kind = Kind.OTHER

    def __str__(self) -> str:
        return f"{self.cause}: {self.fix}" if self.fix else self.cause

    @staticmethod
    def of(why: "Why") -> "Problem":
        return Problem(why) if isinstance(why, str) else why

    def leading_to(self, lack: str, kind: Kind) -> "Problem":
        return Problem(f"{lack}: {self.cause}", self.fix, kind if self.kind is Kind.OTHER else self.kind)


Why = Problem | str  # a text is a bare cause, and an empty text is no problem


def translatable(text: str) -> str:
    """Mark the text for the catalogues. It stays in English until a client shows it to a person."""
    return text
