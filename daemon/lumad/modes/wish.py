"""What every mode is given and what it answers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ZoneSettings:
    levels: tuple[float, ...] = (0.5, 0.75, 1.0)  # dark, middle, bright: shares of the ceiling
    boundaries: tuple[float, ...] = (64, 96, 160, 190)
    share: float = 0.4  # of the pixels that one level must hold to be the key
    key: str = "auto"  # or "mode" or "mean", to force one


@dataclass(frozen=True)
class Settings:
    ceiling_nits: float
    zones: ZoneSettings = ZoneSettings()


@dataclass(frozen=True)
class Wish:
    white_nits: float
    reason: str  # why the light is what it is; changes only when the decision does
    evidence: str = ""  # what this very frame showed
    zone: str | None = None
    flag: int | None = None
