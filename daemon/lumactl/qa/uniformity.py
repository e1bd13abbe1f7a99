"""How even a grey is across the screen."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass

from lumactl.calibration.readings import BadMeasurement, Reading
from lumactl.qa import colours

DARK, LIGHT = 26, 204  # 10 and 80 % of the drive
# Each place's column and row, in the order in which the meter visits them.
PLACES = {
    "centre": (1, 1),
    "top left": (0, 0),
    "top right": (2, 0),
    "bottom right": (2, 2),
    "bottom left": (0, 2),
    "left": (0, 1),
    "top": (1, 0),
    "right": (2, 1),
    "bottom": (1, 2),
}


@dataclass(frozen=True)
class Field:
    """One grey. The names are keys of `verify --json`, and the luminances leave the ambient light out."""

    level: int
    luminances: dict[str, float]  # by place
    spread: float  # of the brightest from the dimmest, as a share of their mean
    deviations: dict[str, float]  # from the median, as shares of it
    colour: float | None  # the widest distance in u'v'

    def map(self) -> list[list[str | None]]:
        """The places, in rows as they lie on the screen."""
        names = {PLACES[name]: name for name in self.luminances}
        return [[names.get((column, row)) for column in range(3)] for row in range(3)]


def centre_of(place: str) -> tuple[float, float]:
    """As shares of the screen's width and height."""
    column, row = PLACES[place]
    return (2 * column + 1) / 6, (2 * row + 1) / 6


def field_of(level: int, readings: Mapping[str, Reading]) -> Field:
    nits = {place: each.nits for place, each in readings.items()}
    least, median, most = min(nits.values()), statistics.median(nits.values()), max(nits.values())
    if median <= 0:
        raise BadMeasurement(f"grey {level} gives no light")
    return Field(
        level,
        nits,
        spread=2 * (most - least) / (most + least),
        deviations={place: each / median - 1 for place, each in nits.items()},
        colour=colours.widest(map(colours.uv_of, readings.values())),
    )
