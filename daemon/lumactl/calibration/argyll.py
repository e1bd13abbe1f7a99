"""ArgyllCMS's .ti3 measurements and .cal ramps, which are CGATS tables."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from lumactl.calibration.readings import WHITE, BadMeasurement, Measurement, Reading, chromaticity
from lumad.light.ramp import Table
from lumad.wording import quote

_RGB, _XYZ = ("RGB_R", "RGB_G", "RGB_B"), ("XYZ_X", "XYZ_Y", "XYZ_Z")
_RAMP_ENTRIES = 1021  # holds the 256 entries of the usual file exactly


@dataclass
class _Table:
    line: int
    keywords: dict[str, str] = field(default_factory=dict)
    fields: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def numbers(self, names: tuple[str, ...]) -> list[tuple[int, tuple[float, ...]]]:
        if missing := [name for name in names if name not in self.fields]:
            raise BadMeasurement(f"the table has no field {missing[0]}, so it is not of a display", self.line)
        places = [self.fields.index(name) for name in names]
        return [(line, tuple(_number(cells[place], line) for place in places)) for line, cells in self.rows]


def recognises(text: str) -> bool:
    return re.match(r"\s*(CTI3|CAL)[ \t]*\n", text) is not None


def parse(text: str) -> Measurement:
    first, *others = _tables(text)
    if (kind := first.keywords.get("DEVICE_CLASS", "DISPLAY")) != "DISPLAY":
        raise BadMeasurement(f"it is for a device of class {quote(kind)}, not for a display")
    if "RGB_I" in first.fields:
        return Measurement(ramp=_ramp(first))
    ramp = next((_ramp(table) for table in others if "RGB_I" in table.fields), None)
    return Measurement(_readings(first), ramp)


def cal_text(table: Table, created: str, conditions: str = "") -> str:
    inputs = np.linspace(0, 1, table.shape[1])
    rows = (" ".join(f"{value:.7f}" for value in row) for row in np.vstack([inputs, table / 65535]).T)
    about = f"Display calibration{', for ' * bool(conditions)}{conditions}".replace("²", "2")
    head = ("CAL    ", "", f'DESCRIPTOR "{about}"', 'ORIGINATOR "lumad"', f'CREATED "{created}"')
    kind = ('KEYWORD "DEVICE_CLASS"', 'DEVICE_CLASS "DISPLAY"', 'KEYWORD "COLOR_REP"', 'COLOR_REP "RGB"', "")
    fields = ("NUMBER_OF_FIELDS 4", "BEGIN_DATA_FORMAT", "RGB_I RGB_R RGB_G RGB_B", "END_DATA_FORMAT", "")
    return "\n".join(
        (*head, *kind, *fields, f"NUMBER_OF_SETS {len(inputs)}", "BEGIN_DATA", *rows, "END_DATA", "")
    )


def _tables(text: str) -> list[_Table]:
    tables: list[_Table] = []
    table, section, number = None, "", 0
    for number, line in enumerate(text.rstrip().split("\n"), 1):
        words = [
            quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(#.*|[^\s"]+)', line) if bare[:1] != "#"
        ]
        if not words:
            continue
        table = table or _Table(number)
        if section and words[0] == f"END_{section}":
            if section == "DATA":
                tables.append(_counted(table, number))
                table = None
            section = ""
        elif section == "DATA":
            if len(words) != len(table.fields):
                raise BadMeasurement(f"the row has {len(words)} values, not {len(table.fields)}", number)
            table.rows.append((number, words))
        elif section == "DATA_FORMAT":
            table.fields += words
        elif not section and words[0].startswith("BEGIN_"):
            section = words[0].removeprefix("BEGIN_")
        elif not section:
            table.keywords[words[0]] = " ".join(words[1:])
    if table is not None or not tables:
        raise BadMeasurement("the file is cut short: it ends before END_DATA", number)
    return tables


def _counted(table: _Table, line: int) -> _Table:
    declared = table.keywords.get("NUMBER_OF_SETS", str(len(table.rows)))
    if not table.rows or declared != str(len(table.rows)):
        raise BadMeasurement(
            f"the table has {len(table.rows)} rows, and says that it has {quote(declared)}", line
        )
    return table


def _number(word: str, line: int) -> float:
    try:
        if abs(number := float(word.replace(",", "."))) < 1e9:
            return number
    except ValueError:
        pass
    raise BadMeasurement(f"{quote(word)} is not a number", line)


def _ramp(table: _Table) -> Table:
    rows = table.numbers(("RGB_I", *_RGB))
    for (_, before), (line, row) in zip([(0, (-1.0, 0.0, 0.0, 0.0)), *rows], rows, strict=False):
        if not all(-1e-3 <= value <= 1.001 for value in row):
            raise BadMeasurement("a ramp's values must be from 0 to 1", line)
        if row[0] <= before[0] or any(a < b - 0.02 for a, b in zip(row, before, strict=True)):
            raise BadMeasurement("the ramp falls here", line)
    inputs, *channels = np.array([row for _, row in rows]).T
    if inputs[0] > 0.001 or inputs[-1] < 0.999:
        raise BadMeasurement("the ramp does not run from 0 to 1", rows[-1][0])
    steps = np.linspace(0, 1, _RAMP_ENTRIES)
    return np.rint(65535 * np.clip([np.interp(steps, inputs, each) for each in channels], 0, 1)).astype(
        np.uint16
    )


def _readings(table: _Table) -> tuple[Reading, ...]:
    """Greys and single channels. Mixed colours say nothing that a ramp could use."""
    rows = table.numbers((*_RGB, *_XYZ))
    full = 1.0 if max(max(row[:3]) for _, row in rows) <= 1 else 100.0  # colord writes 0 to 1
    factor = 1.0
    if table.keywords.get("NORMALIZED_TO_Y_100", "YES") != "NO":
        white = table.keywords.get("LUMINANCE_XYZ_CDM2", "").split()
        if len(white) != 3:
            raise BadMeasurement("it has no absolute white (LUMINANCE_XYZ_CDM2), so it gives no cd/m²")
        factor = _number(white[1], 0) / 100
    readings = []
    for line, (red, green, blue, *xyz) in rows:
        lit = {name: drive for name, drive in zip("rgb", (red, green, blue), strict=True) if drive}
        grey = math.isclose(red, green, abs_tol=1e-3) and math.isclose(red, blue, abs_tol=1e-3)
        if grey or len(lit) == 1:
            channel, drive = ("w", red) if grey else next(iter(lit.items()))
            level, xyz = round(drive / full * WHITE, 3), [factor * each for each in xyz]
            readings.append(Reading(None, level, max(xyz[1], 0.0), channel, *chromaticity(*xyz), line=line))
    if not readings:
        raise BadMeasurement("it has no grey patches")
    return tuple(readings)
