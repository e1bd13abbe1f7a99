"""The order of a measuring run, its waits, and its second looks at doubtful readings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from lumactl.calibration import smoothing, verification
from lumactl.calibration.readings import WHITE, Reading

BACKLIGHTS = tuple(range(0, 101, 10))
GREYS = (0, 4, 8, 12, 16, 22, 28, 36, *range(44, 245, 10), 250, 255)  # closest where the eye is keenest
CHANNEL_LEVELS = (32, 64, 104, 152, 204, 255)

PATCH_S = 0.2
READABLE_NITS = 12.0  # the least white at which a person is asked for a reading
_LEAST_STEP_PERCENT = 1.5
_LEAST_SETTLE_S, _MOST_SETTLE_S, _SETTLE_STEP_S = 0.5, 20.0, 0.5
_STEADY = 0.004
_DOUBTFUL = 0.008  # as smoothing.roughness gives it
_DOUBTFUL_AMONG_FEW = 0.04
_SAME = 0.01
_MOST_REPEATS = 4  # in one series: a real kink looks doubtful however often it is read


class Measurable(Protocol):
    """The display and the meter on it."""

    automatic: bool  # a reading costs the user nothing
    floor_percent: float  # under this setting, the backlight may be off

    def set_backlight(self, percent: float) -> float:
        """Returns where it then stands."""

    def read(self, level: float, channel: str, wait_s: float, planned: bool) -> Reading:
        """Show a patch, wait, and read it. `planned` is False for a repeat."""


def reading_count(has_backlight: bool, quick: bool) -> int:
    channels = 0 if quick else 3 * len(CHANNEL_LEVELS)
    return len(BACKLIGHTS) * has_backlight + len(GREYS) + channels + len(verification.LEVELS)


class Run:
    def __init__(self, display: Measurable) -> None:
        self._display = display
        self._settle_s = _LEAST_SETTLE_S  # for a change of backlight; learnt at each large one
        self._percent = 0.0

    def measure(self, present_percent: float | None, quick: bool) -> list[Reading]:
        """`present_percent` is for a backlight that cannot be set. The greys are read at the brightest."""
        readings: list[Reading] = []
        if present_percent is None:
            readings = self._whites_upwards() if self._display.automatic else self._readable_whites()[::-1]
            readings = self._second_look(
                list({each.backlight: each for each in readings}.values()), by_backlight=True
            )
        if present_percent is not None or self._percent != readings[-1].backlight:
            self._set_backlight(BACKLIGHTS[-1] if present_percent is None else present_percent)
            self._settled_white(planned=False)
        readings += self._series(GREYS, "w")
        for channel in "" if quick else "rgb":
            readings += self._series(CHANNEL_LEVELS, channel)
        return readings

    def verification_greys(self) -> list[Reading]:
        """Of the display as it is now."""
        if self._display.automatic:
            self._settled_white(planned=False)
        return self._series(verification.LEVELS, "w")

    def _whites_upwards(self) -> list[Reading]:
        self._set_backlight(BACKLIGHTS[-1])  # so that the wait is learnt on a large change, wherever it began
        self._settled_white(planned=False)
        whites: list[Reading] = []
        for percent in BACKLIGHTS:
            self._set_backlight(percent)
            whites.append(self._read(WHITE, "w", self._settle_s) if whites else self._settled_white())
        return whites

    def _readable_whites(self) -> list[Reading]:
        """From the top down, for as long as a line through the last two leaves a question readable.

        Backlights bend the other way, if at all, so the next light is no less than that line has it.
        """
        points: list[tuple[float, Reading]] = []
        for planned in reversed(BACKLIGHTS):
            percent = max(planned, self._display.floor_percent)
            if len(points) > 1:
                (high, brighter), (low, last) = points[-2:]
                slope = max((brighter.nits - last.nits) / (high - low), 1e-9)
                percent = max(percent, least := low - (last.nits - READABLE_NITS) / slope)
                if low - least < _LEAST_STEP_PERCENT:
                    break
            self._set_backlight(percent)
            if not points or self._percent < points[-1][0]:  # a coarse backlight may not have moved
                points.append((self._percent, self._read(WHITE, "w", self._settle_s)))
        return [reading for _, reading in points]

    def _set_backlight(self, percent: float) -> None:
        self._percent = self._display.set_backlight(percent)

    def _read(self, level: float, channel: str, wait_s: float = PATCH_S, planned: bool = True) -> Reading:
        return replace(self._display.read(level, channel, wait_s, planned), backlight=self._percent)

    def _settled_white(self, planned: bool = True) -> Reading:
        """Read until two agree. A person at a photometer does that unasked."""
        waited_s, step_s = _LEAST_SETTLE_S, _SETTLE_STEP_S
        reading = self._read(WHITE, "w", waited_s, planned)
        while self._display.automatic and waited_s < _MOST_SETTLE_S:
            before, reading = reading, self._read(WHITE, "w", step_s, planned=False)
            if abs(reading.nits - before.nits) <= _STEADY * reading.nits:
                break
            waited_s, step_s = waited_s + step_s, step_s * 1.5
        self._settle_s = max(self._settle_s, waited_s)
        return reading

    def _series(self, levels: Sequence[int], channel: str) -> list[Reading]:
        return self._second_look([self._read(level, channel) for level in levels], by_backlight=False)

    def _second_look(self, series: list[Reading], by_backlight: bool) -> list[Reading]:
        """Read again what lies off the curve of its neighbours. If the two differ, a third decides."""
        places = np.array([each.backlight if by_backlight else each.level for each in series], np.float64)
        checked: set[int] = set()
        while len(checked) < min(_MOST_REPEATS, len(series)):
            doubt = smoothing.doubt(places, np.array([each.nits for each in series]), straight=by_backlight)
            doubt[list(checked)] = 0
            index = int(doubt.argmax())
            if doubt[index] < (_DOUBTFUL if len(series) > len(CHANNEL_LEVELS) else _DOUBTFUL_AMONG_FEW):
                break
            checked.add(index)
            tries = [series[index]]
            if by_backlight:
                self._set_backlight(places[index])
            while len(tries) < 2 or (
                len(tries) == 2 and abs(tries[0].nits - tries[1].nits) > _SAME * tries[1].nits + 0.01
            ):
                wait_s = 2 * self._settle_s if by_backlight and len(tries) == 1 else PATCH_S
                tries.append(self._read(tries[0].level, tries[0].channel, wait_s, planned=False))
            series[index] = sorted(tries, key=lambda each: each.nits)[1] if len(tries) == 3 else tries[1]
        return series
