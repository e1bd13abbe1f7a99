"""Matching by eye: what the two displays show at each step, and the backlight's curve that follows from it.

A level keeps the adjusted display at one backlight code, and finds the light of that code on the reference's
scale. The steps dim that display by its ramp, whose effect is only estimated. So the dimming is kept slight:
where it would grow, or run out, one of the backlights moves.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lumactl.calibration.readings import BadMeasurement
from lumad import values
from lumad.light.calibration import LEAST_MEASURED_NITS
from lumad.light.panel import Panel

STEP = 1.02
# For a monitor that wears. Three more may be needed to take it from its mode, and to give it back.
MOST_WRITES = 9

_MIDDLE_SHARES = (0.2, 0.8)  # of the codes that work
_LEAST_GAP = 0.15  # between two levels, in the same unit
_LEAST_DIMMING, _FIRST_DIMMING = 0.89, 0.95
_KEPT_WRITES = 2  # for each level that is yet to come
_MOST_STEPS = 100  # one way at one level, which is a factor of seven
_LEAST_RISE = 1.04  # from one level to the next
_BENDS = (0.25, 5.0)
_LEAST_LOW = 0.004  # of the most light
_SHARES = [step / 100 for step in range(101)]

Point = tuple[float, float]  # a share of the codes that work, and cd/m²


@dataclass(frozen=True)
class _Level:
    nits: float
    most_share: float  # of the reference's most light
    leeway: float  # the factor by which it may stray


# The middle one comes first, and tells where the other two lie.
_LEVELS = (_Level(140, 0.6, 1.25), _Level(280, 0.95, 1.2), _Level(64, 0.3, 1.15))


@dataclass(frozen=True)
class Shown:
    code: int
    nits: float  # of the patch, by the display's own panel model


class Lamp(Protocol):
    """One of the two displays."""

    panel: Panel
    fixed_code: int | None  # where its backlight stands, if that cannot be moved
    wears: bool

    def show(self, code: int, nits: float) -> Shown:
        """Put the backlight at this code, and dim the patch to this light."""


class Match:
    """Making one shows the first level. A display whose backlight cannot be moved has no other."""

    def __init__(self, own: Lamp, reference: Lamp) -> None:
        self.levels = len(_LEVELS) if own.fixed_code is None else 1
        self._own, self._reference = _Side(own), _Side(reference)
        self._points: list[Point] = []
        self._begin_level()

    @property
    def level(self) -> int:
        """The number of those that are done."""
        return len(self._points)

    @property
    def done(self) -> bool:
        return self.level == self.levels

    def step(self, brighter: bool) -> None:
        """The adjusted display is to look brighter, or darker, beside the reference."""
        self._steps += 1 if brighter else -1
        if abs(self._steps) > _MOST_STEPS:
            self._steps -= 1 if brighter else -1
            return
        self._nits *= 1 / STEP if brighter else STEP
        if not _LEAST_DIMMING <= self._reference.shown.nits / self._nits <= 1.001:
            self._make_room(_LEAST_DIMMING * STEP if brighter else 1 / STEP)
        self._dim_own()

    def accept(self) -> None:
        """The two look equal."""
        own = self._own
        self._points.append((own.share, self._reference.shown.nits * own.undimmed_nits / own.shown.nits))
        if not self.done:
            self._begin_level()

    def whites(self) -> list[list[float]]:
        """Pairs of backlight percent and cd/m², as a calibration holds them."""
        panel = self._own.panel
        if self.levels == 1:
            return [[100 * self._own.shown.code / panel.max_code, self._points[0][1]]]
        curve = _curve(self._points, panel)
        whites = [[round(100 * _code(panel, each) / panel.max_code, 6), curve(each)] for each in _SHARES]
        if not LEAST_MEASURED_NITS <= whites[-1][1] <= values.MOST_NITS:
            raise BadMeasurement("these answers give a light that no display has")
        # Beyond the codes that work, the light stays.
        below = [[0.0, whites[0][1] * 0.999]] * (whites[0][0] > 0)
        return [*below, *whites, *[[100.0, whites[-1][1] * 1.001]] * (whites[-1][0] < 100)]

    def _begin_level(self) -> None:
        curve, level = _curve(self._points, self._own.panel), _LEVELS[self.level]
        self._aim_nits = min(level.nits, level.most_share * self._reference.most_nits)
        self._own.show(self._own_code_for(self._aim_nits, curve), self._aim_nits)
        self._nits = curve(self._own.share)  # that its code is taken to give, undimmed
        self._steps = 0
        self._move_reference(self._nits * _FIRST_DIMMING)
        self._dim_own()

    def _make_room(self, dimming: float) -> None:
        """The ramp's range is used up. Move a backlight, so that the ramp is at this dimming again.

        To move the reference keeps the step exact. But the level must also stay near its aim.
        """
        own, reference, level = self._own, self._reference, _LEVELS[self.level]
        kept = _KEPT_WRITES * (self.levels - 1 - self.level)
        nits, seen_nits = self._nits * dimming, reference.shown.nits
        astray = abs(math.log(nits / self._aim_nits)) > max(
            math.log(level.leeway), abs(math.log(seen_nits / self._aim_nits))
        )
        follows = reference.may_write(kept) and nits <= reference.most_nits
        if (astray or not follows) and own.may_write(kept):
            before, curve = own.share, _curve(self._points, own.panel)
            code = self._own_code_for(seen_nits / dimming * curve(before) / self._nits, curve)
            if code != own.code:
                own.show(code, own.shown.nits)
                self._nits *= curve(own.share) / curve(before)
                if seen_nits <= self._nits:
                    return
                nits = self._nits * dimming
        if reference.may_write(kept):
            self._move_reference(nits)
        elif seen_nits > self._nits:
            reference.show(reference.code, self._nits)

    def _own_code_for(self, nits: float, curve: Callable[[float], float]) -> int:
        """The levels keep their order and their distance, whatever the answers."""
        panel, middle = self._own.panel, self._points[0][0] if self._points else 0.0
        least, most = (_MIDDLE_SHARES, (middle + _LEAST_GAP, 1), (0, middle - _LEAST_GAP))[self.level]
        share = min(max(float(np.interp(nits, list(map(curve, _SHARES)), _SHARES)), least), most)
        return max(round(_code(panel, share)), panel.lowest_code)

    def _move_reference(self, nits: float) -> None:
        panel = self._reference.panel
        self._reference.show(max(math.ceil(panel.exact_code(nits) - 1e-6), panel.lowest_code), nits)

    def _dim_own(self) -> None:
        own = self._own
        own.show(own.code, own.undimmed_nits * min(self._reference.shown.nits / self._nits, 1))


class _Side:
    """A lamp, with what it shows and the count of its writes."""

    def __init__(self, lamp: Lamp) -> None:
        self.panel = lamp.panel
        self.code = -1  # as asked for. A monitor may round it
        self.shown = Shown(0, 0.0)
        self._lamp = lamp
        self._writes = 0

    @property
    def share(self) -> float:
        panel = self.panel
        return (self.shown.code - panel.bottom_code) / max(panel.top_code - panel.bottom_code, 1)

    @property
    def undimmed_nits(self) -> float:
        return self.panel.white_nits(self.shown.code)

    @property
    def most_nits(self) -> float:
        fixed = self._lamp.fixed_code
        return self.panel.high_nits if fixed is None else self.panel.white_nits(fixed)

    def may_write(self, kept: int) -> bool:
        return self._lamp.fixed_code is None and (not self._lamp.wears or self._writes + kept < MOST_WRITES)

    def show(self, code: int, nits: float) -> None:
        code = code if self._lamp.fixed_code is None else self._lamp.fixed_code
        self._writes += code != self.code
        self.code, self.shown = code, self._lamp.show(code, nits)


def _code(panel: Panel, share: float) -> float:
    return panel.bottom_code + share * (panel.top_code - panel.bottom_code)


def _curve(points: Sequence[Point], panel: Panel) -> Callable[[float], float]:
    """The light at each share of the codes. What the points leave open is as the panel model has it."""

    def modelled(share: float) -> float:
        return panel.white_nits(_code(panel, share))

    if len(points) < 2:
        factor = points[0][1] / modelled(points[0][0]) if points else 1.0
        return lambda share: factor * modelled(share)
    ordered = sorted(points)
    if any(low[0] == high[0] or high[1] < low[1] * _LEAST_RISE for low, high in itertools.pairwise(ordered)):
        raise BadMeasurement("by these answers, more backlight gives no more light")
    if len(ordered) == 2:
        ordered.insert(
            0, (0.0, min(ordered[1][1] * modelled(0) / modelled(ordered[1][0]), ordered[0][1] / 1.5))
        )
    return _power_through(*ordered)


def _power_through(dim: Point, middle: Point, bright: Point) -> Callable[[float], float]:
    """low + span * share ** bend. Under the dim point it never falls to darkness."""
    bends = np.geomspace(*_BENDS, 400)
    middles = (middle[0] ** bends - dim[0] ** bends) / (bright[0] ** bends - dim[0] ** bends)
    bend = float(np.interp(-(middle[1] - dim[1]) / (bright[1] - dim[1]), -middles, bends))
    span = (bright[1] - dim[1]) / (bright[0] ** bend - dim[0] ** bend)
    low = dim[1] - span * dim[0] ** bend
    least = min(max(low, _LEAST_LOW * (low + span)), dim[1] * (0.99 if dim[0] else 1))

    def light(share: float) -> float:
        if share < dim[0]:
            return float(least + (dim[1] - least) * (share / dim[0]) ** bend)
        return float(low + span * share**bend)

    return light
