"""Named sets of settings."""

import re
import unicodedata
from collections.abc import Mapping

from lumad.settings import CEILING, CURVE, MODE, TEMPERATURE

Preset = Mapping[str, object]  # by the setting's name. It leaves the others alone


def _shipped(nits: float, kelvin: int, mode: str, curve: str) -> Preset:
    """Each sets all four, so that none leaves something of the last behind."""
    return {CEILING.name: nits, TEMPERATURE.name: kelvin, MODE.name: mode, CURVE.name: curve}


SHIPPED = {
    "office": _shipped(140, 0, "zones", "native"),
    "night": _shipped(40, 3400, "comfort", "native"),
    "movie": _shipped(120, 6500, "fixed", "native"),
    "sRGB": _shipped(80, 6500, "fixed", "srgb"),
    "dicom-clear": _shipped(400, 7500, "fixed", "gsdf"),
    "dicom-blue": _shipped(400, 12_500, "fixed", "gsdf"),
}


def key(name: str) -> str:
    """Names that are equal by this are the same."""
    return re.sub(r"[\s_-]+", "-", unicodedata.normalize("NFC", name.strip().casefold()))
