"""Aligned columns of text."""

from collections.abc import Iterable

from lumad.wording import printable


def aligned(rows: Iterable[Iterable[str]]) -> list[str]:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
