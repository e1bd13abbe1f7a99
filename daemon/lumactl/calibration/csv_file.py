"""Readings as CSV, the way spreadsheets save it. See docs/calibration.md."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from lumactl.calibration import sheet
from lumactl.calibration.readings import CHANNELS, BadMeasurement, Measurement, Reading, chromaticity
from lumad.wording import quote

COLUMNS = ("backlight", "level", "luminance", "channel", "x", "y", "sensor")

_CHANNEL_NAMES = {**{key: key for key in CHANNELS}, **{name: key for key, name in CHANNELS.items()}}
_CHANNEL_NAMES |= {"": "w", "grey": "w", "gray": "w"}
_NITS_IN_A_FOOT_LAMBERT = 3.4262591
_NOT_MEASURED = re.compile(r"-99999[.,]99\d*")  # HCFR's mark for a patch that was left out
_NO_VALUE = ("", "-", "n/a", "na", "#n/a", "null", "none", "nan")


def parse(text: str) -> Measurement:
    table = sheet.read(text)
    rows = [(line, cells) for line, cells in table.rows if not _NOT_MEASURED.fullmatch(cells["luminance"])]
    if not rows:
        raise BadMeasurement("there is no reading under this header", table.line)
    comma = _uses_decimal_comma([cell for _, cells in rows for cell in cells.values()])
    unit = table.titles["luminance"].lower()
    if re.search(r"\b(lux|lx)\b", unit):
        raise BadMeasurement("lux is illuminance: the luminance must be in cd/m²", table.line)
    if re.search(r"[(\[]%[)\]]", unit):
        raise BadMeasurement("the luminance is in percent, and must be in cd/m²", table.line)
    factor = _NITS_IN_A_FOOT_LAMBERT if re.search(r"\b(fl|ft-?l|foot)", unit) else 1.0
    factor /= 1000 if "mcd" in unit else 1
    in_percent = re.search(r"(?i)%|\b(ire|percent)\b", table.titles["level"]) is not None
    return Measurement(tuple(_reading(line, cells, comma, factor, in_percent) for line, cells in rows))


def text_of(readings: Iterable[Reading]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(COLUMNS)
    for each in readings:
        cells = (each.backlight, each.level, each.nits, each.channel, each.x, each.y, each.sensor)
        writer.writerow(f"{cell:.8g}" if isinstance(cell, float) else cell for cell in cells)
    return output.getvalue()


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
    x, y = optional("x"), optional("y")
    if x is None and (big_x := optional("X")) is not None and (big_z := optional("Z")) is not None:
        x, y = chromaticity(big_x, number("Y" if "Y" in cells else "luminance"), big_z)
    return Reading(optional("backlight"), level, nits, channel, x, y, optional("sensor"), line)
