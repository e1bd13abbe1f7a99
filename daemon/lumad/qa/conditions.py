"""How a display was set while it was tested."""

from dataclasses import dataclass

from lumad.wording import local_time


@dataclass(frozen=True)
class Conditions:
    """The names are keys of `verify --json` and of a stored test."""

    curve: str
    ceiling: float
    temperature: int  # 0 is the panel's own
    calibration: float | None  # when it was made, since the epoch
    contrast: int | None = None  # the monitor's setting in percent, if it is known

    def __str__(self) -> str:
        return ", ".join(f"{name.lower()} {value}" for name, value in self.rows())

    def rows(self) -> list[tuple[str, str]]:
        """For people."""
        return [
            ("Curve", self.curve),
            ("Ceiling", f"{self.ceiling:.4g} cd/m²"),
            ("Colour temperature", f"{self.temperature} K" if self.temperature else "native"),
            *[("Contrast setting", f"{self.contrast} %")] * (self.contrast is not None),
            ("Calibration", "none" if self.calibration is None else f"of {local_time(self.calibration)}"),
        ]
