"""Readings as CSV, the way spreadsheets save it. See docs/calibration.md."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from lumad.calibration.readings import CHANNELS, BadMeasurement, Measurement, Reading
from lumad.wording import quote

COLUMNS = ("backlight", "level", "luminance", "channel", "x", "y", "sensor")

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
_CHANNEL_NAMES = {**{key: key for key in CHANNELS}, **{name: key for key, name in CHANNELS.items()}}
_CHANNEL_NAMES |= {"": "w", "grey": "w", "gray": "w"}
_NITS_IN_A_FOOT_LAMBERT = 3.4262591
_MOST_TITLE_LINES = 100
_MOST_ROWS = 200_000
_NO_VALUE = ("", "-", "n/a", "na", "#n/a", "null", "none", "nan")

Row = tuple[int, dict[str, str]]  # its line, and its cells by column


def parse(text: str) -> Measurement:
    lines = unicodedata.normalize("NFKC", text).split("\n")
    start, separator, header = _find_header(lines)
    columns = _columns(header, start + 1)
    rows = list(_rows(lines, start, separator, columns, len(header)))
    if not rows:
        raise BadMeasurement("there is no reading under this header", start + 1)
    comma = _uses_decimal_comma([cell for _, cells in rows for cell in cells.values()])
    units = {name: header[index].lower() for name, index in columns.items()}
    if re.search(r"\b(lux|lx)\b", units["luminance"]):
        raise BadMeasurement("lux is illuminance: the luminance must be in cd/m²", start + 1)
    factor = _NITS_IN_A_FOOT_LAMBERT if re.search(r"\b(fl|ft-?l|foot)", units["luminance"]) else 1.0
    factor /= 1000 if "mcd" in units["luminance"] else 1
    return Measurement(
        tuple(_reading(line, cells, comma, factor, "%" in units["level"]) for line, cells in rows)
    )


def text_of(readings: Iterable[Reading]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(COLUMNS)
    for each in readings:
        cells = (each.backlight, each.level, each.nits, each.channel, each.x, each.y, each.sensor)
        writer.writerow(f"{cell:.8g}" if isinstance(cell, float) else cell for cell in cells)
    return output.getvalue()


def _find_header(lines: Sequence[str]) -> tuple[int, str, list[str]]:
    """A title can look like one, so it is the last before the first row of numbers."""
    found = None
    for number, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator in [mark for mark in ",;\t|" if mark in line] or [" "]:
            cells = _cells(line[:10_000].lstrip("# "), separator, number + 1, strict=False)
            if {"level", "luminance"} <= set(_names(cells)):
                found = number, separator, cells
                break
        else:
            if found and re.search(r"\d.*[,;\t| ].*\d", line):
                break
    if found is None:
        raise BadMeasurement(
            "no header with the columns level and luminance, and not a .ti3, .cal, ICC or DCMTK file"
        )
    return found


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
    if "luminance" not in names:  # as meters write it: Y, x, y
        names = [
            "luminance" if re.match(r"Y\b", cell) else name for cell, name in zip(header, names, strict=True)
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


def _rows(
    lines: Sequence[str], start: int, separator: str, columns: dict[str, int], width: int
) -> Iterator[Row]:
    if len(lines) > _MOST_ROWS:
        raise BadMeasurement(f"it has over {_MOST_ROWS:,} lines, the limit for measurements")
    header = _cells(lines[start].lstrip("# "), separator, start + 1, strict=False)
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = [] if line.lstrip().startswith("#") else _cells(line, separator, number)
        if not any(cells) or cells == header:
            continue
        if any(cells[width:]):
            raise BadMeasurement(
                "it has more cells than the header: a decimal comma needs semicolons", number
            )
        needed = max(columns[name] for name in COLUMNS[:3] if name in columns)
        if len(cells) <= needed or (len(cells) < width and number == len(lines)):
            raise BadMeasurement("the row is cut short", number)
        yield number, {name: cells[index] if index < len(cells) else "" for name, index in columns.items()}


def _uses_decimal_comma(cells: Sequence[str]) -> bool:
    """1,234 alone could be either, so the whole file decides."""
    if any(re.search(r"^0,|,\d{1,2}(?![\d.,])|,\d{4}|\.\d{3},", cell) for cell in cells):
        return True
    return not any("." in cell for cell in cells)


def _number(cell: str, name: str, comma: bool, line: int) -> float:
    text = re.sub(r"\s*(%|nits?|cd/m\^?2)$", "", cell.lower()).replace("\u2212", "-")
    thousands = r"[. ']" if comma and ("," in text or " " in text) else r"[ ']" if comma else r"[, ']"
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({thousands}\d{{3}})+([.,]\d*)?", text):
        text = re.sub(thousands, "", text)
    text = text.replace(",", ".") if comma else text
    if not re.fullmatch(r"[-+]?(\d{1,15}\.?\d*|\.\d+)(e[-+]?\d{1,2})?", text):
        raise BadMeasurement(
            f"the {name}, {quote(cell)}, is not a number" if cell else f"the {name} is missing", line
        )
    return float(text)


def _reading(line: int, cells: dict[str, str], comma: bool, factor: float, level_in_percent: bool) -> Reading:
    def number(name: str) -> float:
        return _number(cells[name], name, comma, line)

    def optional(name: str) -> float | None:
        return None if cells.get(name, "").lower() in _NO_VALUE else number(name)

    channel = _CHANNEL_NAMES.get(cells.get("channel", "").lower())
    if channel is None:
        raise BadMeasurement(f"the channel, {quote(cells['channel'])}, is not w, r, g or b", line)
    level = (
        number("level") * 255 / 100 if level_in_percent or cells["level"].endswith("%") else number("level")
    )
    nits = number("luminance") * factor
    nits = 0.0 if -0.05 < nits < 0 else nits  # a meter can read a hair under zero on black
    return Reading(
        optional("backlight"), level, nits, channel, optional("x"), optional("y"), optional("sensor"), line
    )
