"""Each mode's section of the config, with its defaults. See docs/config.md."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AutoSettings:
    levels: tuple[float, ...] = (1.0, 0.9, 0.8)  # dark, middle, bright: where they start

    @property
    def shares(self) -> tuple[float, ...]:
        """Of the ceiling, which is the highest."""
        return tuple(level / max(self.levels) for level in self.levels)


@dataclass(frozen=True)
class ZoneSettings:
    levels: tuple[float, ...] = (0.5, 0.75, 1.0)  # dark, middle, bright: shares of the ceiling
    boundaries: tuple[float, ...] = (64, 96, 160, 190)
    share: float = 0.4  # of the pixels that one level must hold to be the key
    key: str = "auto"  # or "mode" or "mean", to force one
    contrast: float = 0.0


@dataclass(frozen=True)
class AverageSettings:
    gamma: float = 1.0
    time_constant: float = 1.0  # in seconds
    floor: float = 0.3  # of the ceiling


@dataclass(frozen=True)
class SaverSettings:
    psnr: float = 35.0  # in dB
    floor: float = 0.25  # of the ceiling


@dataclass(frozen=True)
class ComfortSettings:
    threshold: float = 64.0  # the mean level up to which white is at the ceiling
    floor: float = 0.5  # of the ceiling, on an all-white picture


@dataclass(frozen=True)
class OledSettings(ComfortSettings):
    form: str = "table"  # or "proportional" or "half"
    black_lift: float = 20.0  # in levels: the most by which black rises


@dataclass(frozen=True)
class ModeSettings:
    zones: ZoneSettings = ZoneSettings()
    average: AverageSettings = AverageSettings()
    saver: SaverSettings = SaverSettings()
    comfort: ComfortSettings = ComfortSettings()
    oled: OledSettings = OledSettings()
    auto: AutoSettings = AutoSettings()
