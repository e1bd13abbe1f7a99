"""Finds the table in a CSV: its separator, its columns and their units, and which way it lies."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from lumactl.calibration.readings import BadMeasurement
from lumad.wording import quote

# A header's cell goes to the first of these that it has a word of.
_WORDS = {
    "": {"target", "expected", "ideal", "reference", "gsdf", "error", "ambient", "temperature"},
    "sensor": {"sensor"},
    "luminance": {"luminance", "lum", "nit", "nits", "cd", "mcd", "fl"},
    "backlight": {"backlight", "brightness"},
    "level": {"level", "ddl", "grey", "gray"},
    "channel": {"channel"},
    "x": {"x"},
    "y": {"y"},
}
_PERCENT_LEVEL = re.compile(r"(?i)(ire|% ?(white|weiß|weiss|blanc|bianco))\b")  # as HCFR's languages have it
_LIGHT_UNIT = re.compile(r"(?i)[\[(]?(in )?(m?cd\b[^,;]*|nits?|fl|ft-?l|foot.?lamberts?|lux|lx)[\])]?")
_MOST_TITLE_LINES = 100
_MOST_ROWS = 200_000

Row = tuple[int, dict[str, str]]  # its line, and its cells by column


@dataclass(frozen=True)
class Sheet:
    line: int  # of the header
    titles: dict[str, str]  # by column, each with its unit
    rows: list[Row]


def read(text: str) -> Sheet:
    lines = unicodedata.normalize("NFKC", text).split("\n")
    sheet = _upright(lines) or _sideways(lines)
    if sheet is None:
        raise BadMeasurement(
            "no header with the columns level and luminance, and not a .ti3, .cal, ICC or DCMTK file"
        )
    return sheet


def _upright(lines: Sequence[str]) -> Sheet | None:
    """A title can look like a header, so the header is the last before the first row of numbers."""
    start, separator, light = 0, "", 0
    header: list[str] = []
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        if header and _are_units(_loose_cells(line, separator), light):
            break
        for mark in [mark for mark in ",;\t|" if mark in line] or [" "]:
            if _is_header(cells := _loose_cells(line, mark)):
                start, separator, header, light = index, mark, cells, _names(cells).index("luminance")
                break
        else:
            if header and re.search(r"\d[^,;\t| ]{0,99}[,;\t| ].*\d", line[:1000]):
                break
    if not header:
        return None
    if len(lines) > _MOST_ROWS:
        raise BadMeasurement(f"it has over {_MOST_ROWS:,} lines, the limit for measurements")
    columns = _columns(header, start + 1)
    units: list[str] = []
    rows: list[Row] = []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        if not rows and not units and _are_units(cells := _loose_cells(line, separator), light):
            units = cells
            continue
        cells = [] if line.lstrip().startswith(("#", "```")) else _cells(line, separator, number)
        if not any(cells) or cells in (header, units):
            continue
        if any(cells[len(header) :]):
            raise BadMeasurement(
                "it has more cells than the header: a decimal comma needs semicolons", number
            )
        needed = max(columns.get(name, 0) for name in ("backlight", "level", "luminance"))
        if len(cells) <= needed or (len(cells) < len(header) and number == len(lines)):
            raise BadMeasurement("the row is cut short", number)
        rows.append((number, _picked(cells, columns)))
    unit_of = _picked(units, columns)
    return Sheet(start + 1, {name: f"{header[at]} {unit_of[name]}" for name, at in columns.items()}, rows)


def _sideways(lines: Sequence[str]) -> Sheet | None:
    """Each quantity is a row that begins with its name, as in HCFR's grey scale."""
    head = lines[:_MOST_TITLE_LINES]
    for separator in ";\t|,":  # the comma is last, as it may be a decimal one
        starts = [_loose_cells(line, separator) for line in head]
        header = [cells[0] if any(cells[1:]) else "" for cells in starts]
        if _is_header(header):
            break
    else:
        return None
    scales = [number for number, name in enumerate(_names(header), 1) if name == "level"]
    if len(scales) > 1:
        raise BadMeasurement(
            f"a second grey scale follows that of line {scales[0]}: keep only one", scales[1]
        )
    places = _columns(header, scales[0])
    series = {name: _cells(head[at], separator, at + 1) for name, at in places.items()}
    width = max(index for index, cell in enumerate(series["level"]) if cell) + 1
    if width > _MOST_ROWS:
        raise BadMeasurement(f"it has over {_MOST_ROWS:,} columns, the limit for measurements")
    for name, cells in series.items():
        if len(cells) < width or any(cells[width:]):
            cause = "is cut short" if len(cells) < width else "has more cells than there are levels"
            raise BadMeasurement(f"the row {cause}", places[name] + 1)
    titles = {name: cells[0] for name, cells in series.items()}
    first = 1
    if _LIGHT_UNIT.fullmatch(series["luminance"][1]):
        titles, first = {name: " ".join(cells[:2]) for name, cells in series.items()}, 2
    patches = ({name: cells[index] for name, cells in series.items()} for index in range(first, width))
    return Sheet(
        scales[0], titles, [(places["luminance"] + 1, each) for each in patches if any(each.values())]
    )


def _is_header(cells: Sequence[str]) -> bool:
    return {"level", "luminance"} <= set(_names(cells))


def _are_units(cells: Sequence[str], light: int) -> bool:
    """True for a row that has a unit at `light`, the luminance's place, or a dash and no number."""
    unit = cells[light] if light < len(cells) else ""
    return not re.search(r"\d", "".join(cells)) if unit == "-" else bool(_LIGHT_UNIT.fullmatch(unit))


def _picked(cells: Sequence[str], columns: dict[str, int]) -> dict[str, str]:
    return {name: cells[index] if index < len(cells) else "" for name, index in columns.items()}


def _loose_cells(line: str, separator: str) -> list[str]:
    """Of a line that may be a title, a header or a comment."""
    return _cells(line[:10_000].lstrip("# "), separator, 0, strict=False)


def _cells(line: str, separator: str, number: int, strict: bool = True) -> list[str]:
    try:
        cells = (
            line.split()
            if separator == " "
            else next(csv.reader([line], delimiter=separator, strict=strict), [])
        )
    except csv.Error as error:
        if not strict:
            return []
        raise BadMeasurement("a quotation mark is not closed, or a cell is too long", number) from error
    return [cell.strip().strip("\"'\u200b").strip() for cell in cells]


def _names(header: Sequence[str]) -> list[str]:
    """Unknown columns get no name."""
    words = [set(re.findall(r"[a-z]+", cell.lower())) for cell in header]
    words = [{"channel"} if each in ({"colour"}, {"color"}) else each for each in words]
    names = [next((name for name, known in _WORDS.items() if known & each), "") for each in words]
    letters = [cell[0] if re.match(r"[XYZ]\b", cell) else "" for cell in header]
    if {"X", "Y", "Z"} <= set(letters):  # tristimulus values, not chromaticities
        names = [letter or name for letter, name in zip(letters, names, strict=True)]
    if "luminance" not in names:  # as meters write it: Y, x, y
        names = ["luminance" if letter == "Y" else name for letter, name in zip(letters, names, strict=True)]
    if "level" not in names:
        return [
            "level" if _PERCENT_LEVEL.match(cell) else name for cell, name in zip(header, names, strict=True)
        ]
    return names


def _columns(header: Sequence[str], line: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, name in enumerate(_names(header)):
        if name in columns:
            raise BadMeasurement(
                f"{quote(header[columns[name]])} and {quote(header[index])} are both the {name}", line
            )
        if name:
            columns[name] = index
    return columns
