"""What a display must reach for one kind of use. docs/quality.md gives the source of each figure."""

from dataclasses import dataclass

MOST_SPREAD = 0.30  # of the light across the screen, where no class says otherwise
LEAST_COLOURED_NITS = 5.0  # under which no meter reads a colour well


@dataclass(frozen=True)
class Limits:
    """None is no limit. The contrast, the uniformity and `between` are shares."""

    name: str
    white: float | None = None  # the least, in cd/m²
    ratio: float | None = None  # the least, of white to black
    contrast: float = 0.10
    colour: float | None = None  # the most distance in u'v'
    uniformity: float = MOST_SPREAD
    between: float | None = None  # the most by which one display's white may pass another's


SHIPPED = {
    each.name: each
    for each in (
        Limits("diagnostic", white=350, ratio=250, contrast=0.10, colour=0.010, between=0.10),
        Limits("mammography", white=420, ratio=250, contrast=0.10, colour=0.010, between=0.10),
        Limits("review", white=250, ratio=250, contrast=0.20, colour=0.010, between=0.20),
    )
}
