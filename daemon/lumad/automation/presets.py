"""Named sets of settings."""

import re
import unicodedata
from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    """None leaves that setting alone."""

    ceiling_nits: float | None = None
    kelvin: int | None = None
    mode: str | None = None
    curve: str | None = None

    @property
    def values(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if value is not None}


# Each sets all four, so that none leaves something of the last behind.
SHIPPED = {
    "office": Preset(140, 0, "zones", "native"),
    "night": Preset(40, 3400, "comfort", "native"),
    "movie": Preset(120, 6500, "fixed", "native"),
    "sRGB": Preset(80, 6500, "fixed", "srgb"),
    "dicom-clear": Preset(400, 7500, "fixed", "gsdf"),
    "dicom-blue": Preset(400, 12_500, "fixed", "gsdf"),
}


def key(name: str) -> str:
    """Names that are equal by this are the same."""
    return re.sub(r"[\s_-]+", "-", unicodedata.normalize("NFC", name.strip().casefold()))
