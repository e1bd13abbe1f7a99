"""DCMTK's monitor characteristic files: the luminance of each driving level, without ambient light."""

import re
from collections.abc import Sequence

from lumactl.calibration.readings import WHITE, BadMeasurement, Measurement, Reading
from lumad.wording import quote

_KEYWORDS = ("max", "amb", "ord", "lum")


def recognises(text: str) -> bool:
    return re.search(r"(?im)^[ \t]*max[ \t]+\d+[ \t]*(#.*)?$", text[:100_000]) is not None


def parse(text: str) -> Measurement:
    keywords: dict[str, float] = {}
    readings = []
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].lower().split()
        if not words:
            continue
        if len(words) != 2:
            raise BadMeasurement("it is not a level and a luminance: is the file cut short?", number)
        if words[0] in _KEYWORDS:
            keywords[words[0]] = _number(words[1], number)
            continue
        level, most = _number(words[0], number), keywords.get("max")
        if not most or not 0 <= level <= most:
            raise BadMeasurement(f"the level {level:g} is not from 0 to the `max` given above it", number)
        readings.append(Reading(None, level * WHITE / most, _number(words[1], number), line=number))
    if not readings:
        raise BadMeasurement("it has no readings")
    if not 0 <= keywords.get("amb", 0) <= 1000:
        raise BadMeasurement("its ambient light is not from 0 to 1000 cd/m²")
    return Measurement(tuple(readings), ambient_nits=keywords.get("amb"))


def text_of(nits: Sequence[float], ambient_nits: float) -> str:
    head = ("# Monitor characteristic file, from lumad", f"max {len(nits) - 1}", f"amb {ambient_nits:g}")
    return "\n".join((*head, *(f"{level} {value:.6f}" for level, value in enumerate(nits)), ""))


def _number(word: str, line: int) -> float:
    if not re.fullmatch(r"[-+]?(\d{1,9}[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?", word):
        raise BadMeasurement(f"{quote(word)} is not a number", line)
    return float(word.replace(",", "."))
