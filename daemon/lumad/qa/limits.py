"""What a display must reach for one kind of use. docs/quality.md gives the source of each figure."""

from collections.abc import Mapping
from dataclasses import dataclass

MOST_SPREAD = 0.30  # of the light across the screen, where no class says otherwise
LEAST_COLOURED_NITS = 5.0  # under which no meter reads a colour well
CALIBRATION_CONTRAST = 0.20  # the most error in the check at the end of a calibration
LOOSENED = " (loosened)"  # after the name of a class whose limits were not kept


@dataclass(frozen=True)
class Limits:
    """None is no limit. The contrast, the uniformity and `between` are shares."""

    name: str
    white: float | None = None  # the least, in cd/m²
    black: float | None = None  # the least, in cd/m², with the ambient light
    ratio: float | None = None  # the least, of white to black
    contrast: float = 0.10
    colour: float | None = None  # the most distance in u'v'
    uniformity: float = MOST_SPREAD
    between: float | None = None  # the most by which one display's white may pass another's


SHIPPED = {
    each.name: each
    for each in (
        Limits("diagnostic", white=350, black=1.0, ratio=250, contrast=0.10, colour=0.010, between=0.10),
        Limits("mammography", white=420, black=1.2, ratio=250, contrast=0.10, colour=0.010, between=0.10),
        Limits("review", white=250, black=0.8, ratio=250, contrast=0.20, colour=0.010, between=0.20),
    )
}

# Each limit's form, and whether it is a least value.
_KINDS = {
    "white": (".4g", True),
    "black": (".3g", True),
    "ratio": (".4g", True),
    "contrast": (".1%", False),
    "colour": (".3f", False),
    "uniformity": (".1%", False),
    "between": (".1%", False),
}


def loosened(own: Limits, used: Mapping[str, float | None]) -> list[str]:
    """In words, each of the `used` limits that asks less than the class's own."""
    found = []
    for key, (form, is_least) in _KINDS.items():
        limit, value = getattr(own, key), used.get(key)
        if limit is not None and value is not None and (value < limit if is_least else value > limit):
            found.append(f"{key} {value:{form}} in place of {limit:{form}}".replace(".0%", "%"))
    return found
