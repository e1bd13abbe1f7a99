"""A calibration as it is stored and sent to the service: the fitted model, with the readings behind it."""

import itertools
import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from lumad.light import ramp as tables
from lumad.light.colour import Primaries
from lumad.light.panel import BacklightCurve, Panel, Source
from lumad.light.ramp import ImportedRamp
from lumad.light.response import Response

LEAST_MEASURED_NITS, MOST_MEASURED_NITS = 5.0, 100_000.0
_MOST_POINTS = 65_536


@dataclass(frozen=True)
class Calibration:
    """Raises ValueError for one that no fit gives, so that nothing stored can leave a screen dark."""

    made_s: float  # since the epoch
    whites: list[list[float]]  # rising pairs of backlight percent and cd/m²: none, one, or from 0 to 100
    response: list[list[float]] | None = None  # as in light.response
    black: float | None = None  # as a share of white, where no greys between were measured
    primaries: list[list[float]] | None = None  # x and y of red, green, blue and white
    sensor: list[float] | None = None  # cd/m² for each unit of the sensor, and at its zero
    ambient_nits: float | None = None
    ramp: list[list[int]] | None = None
    readings: list[list[Any]] | None = None  # backlight, level, luminance, channel, x, y, sensor
    least_percent: float = 0.0  # of the backlight: lower settings were found dark
    at_first_setting: bool = False  # its one white was read before the backlight had ever answered
    matched: bool = False  # its whites were found by eye, beside another display
    matched_to_estimate: bool = False

    def __post_init__(self) -> None:
        _numbers([[self.made_s]], 0, 1e12)
        _numbers([[self.least_percent]], 0, 50)
        _numbers([[self.black or 0]], 0, 0.5)
        _numbers([[self.ambient_nits or 0]], 0, 1000)
        if self.whites != []:
            percents, nits = zip(*_numbers(self.whites, 0, MOST_MEASURED_NITS, columns=2), strict=True)
            _require(_rising(percents, strictly=True) and _rising(nits, strictly=True))
            _require(nits[-1] >= LEAST_MEASURED_NITS)
            _require(percents[-1] <= 100 and (len(percents) == 1 or (percents[0], percents[-1]) == (0, 100)))
        if self.response is not None:
            rows = _numbers(self.response, 0, 1, rows=3)
            _require(all(_rising(row) and row[0] <= 0.5 and row[-1] == 1 for row in rows))
        if self.primaries is not None:
            _require(Primaries.of(_numbers(self.primaries, 0, 1, rows=4, columns=2)).plausible)
        if self.sensor is not None:
            _require(_numbers([self.sensor], -1e30, 1e30, columns=2)[0][0] != 0)
        if self.ramp is not None:
            _require(is_usable_ramp(np.array(_numbers(self.ramp, 0, 65535, rows=3), np.uint16)))
        _require(all(isinstance(row, list) and len(row) == 7 for row in self.readings or []))

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Calibration":
        """What is stored may have fields of a later release."""
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})

    def applied_to(self, panel: Panel, first_share: float = 1.0) -> Panel:
        """What was not measured stays an estimate. `first_share` is where the backlight was first found."""
        source = Source.MATCHED if self.matched else Source.MEASURED
        if self.matched and panel.source is Source.DECLARED:  # which outranks it
            return replace(self, whites=[], matched=False, matched_to_estimate=False).applied_to(panel)
        if len(self.whites) == 1:
            ((percent, nits),) = self.whites
            percent = 100 * first_share if self.at_first_setting else percent
            estimated_nits = panel.white_nits(max(percent / 100 * panel.max_code, panel.least_code))
            panel = replace(panel.scaled(nits / max(estimated_nits, 1.0)), source=source)
        elif self.whites:
            low_nits, high_nits = self.whites[0][1], self.whites[-1][1]
            curve = BacklightCurve(
                tuple(percent / 100 for percent, _ in self.whites),
                tuple((nits - low_nits) / (high_nits - low_nits) for _, nits in self.whites),
            )
            panel = replace(panel, low_nits=low_nits, high_nits=high_nits, curve=curve, source=source)
        return replace(
            panel,
            matched_to_estimate=self.matched_to_estimate,
            least_code=max(panel.least_code, math.ceil(self.least_percent / 100 * panel.max_code - 0.01)),
            black=panel.black if self.black is None else self.black,
            primaries=Primaries.of(self.primaries) if self.primaries else panel.primaries,
            response=Response(np.array(self.response, np.float64)) if self.response else None,
            ramp=ImportedRamp(np.array(self.ramp, np.uint16)) if self.ramp else None,
        )


def is_usable_ramp(table: tables.Table) -> bool:
    """It rises, and leaves white at least a quarter of its drive in the brightest channel."""
    rises = table.shape[1] >= 2 and bool((table[:, -1] > table[:, 0]).all())
    return rises and tables.shows_a_picture(table) and int(table[:, -1].max()) >= 65535 // 4


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("a calibration is not one that a display can have")


def _rising(values: Any, strictly: bool = False) -> bool:
    return all(a < b if strictly else a <= b for a, b in itertools.pairwise(values))


def _numbers(table: Any, least: float, most: float, rows: int = 0, columns: int = 0) -> list[list[float]]:
    _require(isinstance(table, list) and 0 < len(table) <= _MOST_POINTS and rows in (0, len(table)))
    for row in table:
        _require(isinstance(row, list) and 0 < len(row) <= _MOST_POINTS)
        _require(len(row) == (columns or len(table[0])))
        _require(all(type(each) in (int, float) and least <= each <= most for each in row))  # NaN fails that
    return list(table)
