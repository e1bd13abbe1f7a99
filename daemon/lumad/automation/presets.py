"""Named sets of settings."""

import re
import unicodedata
from collections.abc import Mapping

from lumad.settings import CEILING, CURVE, MODE, TEMPERATURE

Preset = Mapping[str, object]  # by the setting's name. It leaves the others alone


OFF = "off"  # ends the presets, unless the user has one of this name


def _shipped(nits: float, kelvin: int, mode: str | None, curve: str) -> Preset:
    values = {CEILING.name: nits, TEMPERATURE.name: kelvin, MODE.name: mode, CURVE.name: curve}
    return {name: value for name, value in values.items() if value is not None}


SHIPPED = {
    "office": _shipped(140, 0, None, "native"),
    "night": _shipped(40, 3400, None, "native"),
    "movie": _shipped(120, 6500, "fixed", "native"),
    "sRGB": _shipped(80, 6500, "fixed", "srgb"),
    "dicom-clear": _shipped(400, 7500, "fixed", "gsdf"),
    "dicom-blue": _shipped(400, 12_500, "fixed", "gsdf"),
}


def given_back(name: str) -> tuple[str, ...]:
    """A shipped preset leaves nothing of the last behind: a mode that it does not set is the user's own."""
    return (MODE.name,) if key(name) in map(key, SHIPPED) else ()


def key(name: str) -> str:
    """Names that are equal by this are the same."""
    return re.sub(r"[\s_-]+", "-", unicodedata.normalize("NFC", name.strip().casefold()))
