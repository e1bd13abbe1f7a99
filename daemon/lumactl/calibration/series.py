"""Sorts readings into rising series, and refuses those that no display gives."""

import itertools
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median

from lumactl.calibration.readings import CHANNELS, WHITE, BadMeasurement, Reading
from lumad.light.calibration import LEAST_MEASURED_NITS

# Two readings conflict if they differ by this share of the brighter, plus this share of white.
_SLACK, _FLOOR = 0.05, 0.001
_STEPS_IN_A_LEVEL = 4  # finer readings are averaged
_WIDEST_GAP = 64
_MOST_LOW_PERCENT, _LEAST_HIGH_PERCENT = 25, 90  # the curve is carried on to the ends from no further


@dataclass(frozen=True)
class Series:
    whites: list[Reading]  # by rising backlight
    ramps: dict[str, list[Reading]]  # by channel, by rising level, all at the brightest white's scale
    outliers: list[Reading]  # left out, as most repeats of the same patch contradict them

    @property
    def warnings(self) -> list[str]:
        others = f", and so are {len(self.outliers) - 1} more" * (len(self.outliers) > 1)
        cause = "is far from the other readings of that patch, so it is left out"
        return [f"{_said(each)}{_on(each)} {cause}{others}" for each in self.outliers[:1]]

    @property
    def readings(self) -> list[Reading]:
        """Enough to make the same series again. The brightest white is last, so that a cut shows."""
        rest = [
            each
            for ramp in self.ramps.values()
            for each in ramp
            if (each.channel, each.level) != ("w", WHITE)
        ]
        return [*rest, *self.whites]


def sort(readings: Sequence[Reading], to_both_ends: bool) -> Series:
    stated = [each for each in readings if each.backlight is not None]
    if stated and len(stated) < len(readings):
        raise BadMeasurement(
            "the backlight is missing", next(each.line for each in readings if each.backlight is None)
        )
    floor_nits = _FLOOR * max(each.nits for each in readings)
    judged = [_agreed(repeats, floor_nits) for repeats in _by_patch(readings)]
    merged = [reading for reading, _ in judged]
    whites = {each.backlight: each for each in merged if (each.channel, each.level) == ("w", WHITE)}
    for each in reversed(merged):
        if each.backlight not in whites:
            where = "" if each.backlight is None else f" at backlight {each.backlight:g}"
            raise BadMeasurement(f"there is no white (level 255){where}: is the file cut short?", each.line)
    _require_rising(list(whites.values()), floor_nits)
    top = list(whites.values())[-1]
    if top.nits < LEAST_MEASURED_NITS:
        raise BadMeasurement(f"white is only {top.nits:g} cd/m²", top.line)
    settings = [each for each in whites if each is not None and not to_both_ends]
    if len(settings) > 1 and (settings[0] > _MOST_LOW_PERCENT or settings[-1] < _LEAST_HIGH_PERCENT):
        span = f"the backlight runs only from {settings[0]:g} to {settings[-1]:g}"
        raise BadMeasurement(f"{span}: it must be in percent, with both ends, 0 and 100", top.line)
    for _, ramp in itertools.groupby(merged, lambda each: (each.backlight, each.channel)):
        _require_rising(list(ramp), floor_nits)
    scaled = [top] + [
        replace(
            each,
            backlight=top.backlight,
            nits=min(each.nits * top.nits / white.nits, 2 * top.nits),
            sensor=None,
        )
        for each in merged
        if each is not (white := whites[each.backlight]) and white.nits > 0
    ]
    averages = map(_average, _by_patch(scaled))
    ramps = {name: list(ramp) for name, ramp in itertools.groupby(averages, lambda each: each.channel)}
    _require_whole(ramps, max(each.line for each in readings))
    return Series(list(whites.values()), ramps, [each for _, outliers in judged for each in outliers])


def _by_patch(readings: Iterable[Reading]) -> list[list[Reading]]:
    groups = defaultdict(list)
    for each in readings:
        backlight = -1 if each.backlight is None else round(each.backlight, 1)
        end = each.level in (0, WHITE)
        groups[
            backlight, each.channel, round(each.level * _STEPS_IN_A_LEVEL), end == (each.level > 1)
        ].append(each)
    return [group for _, group in sorted(groups.items())]


def _agreed(repeats: list[Reading], floor_nits: float) -> tuple[Reading, list[Reading]]:
    """One reading for a patch, and the outliers. Over half of the repeats must agree."""
    kept = deque(sorted(repeats, key=lambda each: each.nits))
    middle_nits, outliers = median(each.nits for each in kept), []
    while _conflict(kept[-1], kept[0], floor_nits):
        if 2 * (len(kept) - 1) <= len(repeats):
            first, second = sorted((kept[0], kept[-1]), key=lambda each: each.line)
            raise BadMeasurement(f"{_said(second)} contradicts {first.nits:g}{_on(first)}", second.line)
        is_low = middle_nits - kept[0].nits > kept[-1].nits - middle_nits
        outliers.append(kept.popleft() if is_low else kept.pop())
    if not outliers:
        return _average(repeats), []
    return replace(_average(list(kept)), nits=median(each.nits for each in kept)), outliers


def _average(repeats: list[Reading]) -> Reading:
    last = repeats[-1]
    means = {
        name: _mean([getattr(each, name) for each in repeats])
        for name in ("level", "nits", "x", "y", "sensor")
    }
    percent = None if last.backlight is None else round(last.backlight, 1)
    return replace(last, backlight=percent, **means)  # type: ignore[arg-type]


def _mean(values: list[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return fmean(given) if given else None


def _conflict(higher: Reading, lower: Reading, floor_nits: float) -> bool:
    return higher.nits - lower.nits > _SLACK * higher.nits + floor_nits


def _require_rising(series: Sequence[Reading], floor_nits: float) -> None:
    peak = series[0]
    for each in series:
        if _conflict(peak, each, floor_nits):
            raise BadMeasurement(
                f"far from monotone: {_said(each)} is under {_said(peak)}{_on(peak)}", each.line
            )
        peak = max(peak, each, key=lambda reading: reading.nits)


def _require_whole(ramps: dict[str, list[Reading]], last_line: int) -> None:
    missing = [CHANNELS[name] for name in "rgb" if name not in ramps or ramps[name][-1].level != WHITE]
    if missing and len(ramps) > 1:
        raise BadMeasurement(f"there is no full {missing[0]} (level 255): is the file cut short?", last_line)
    for name, ramp in ramps.items():
        levels = sorted({0, *(each.level for each in ramp)})
        gaps = {(a, b): b - a for a, b in itertools.pairwise(levels)}
        (start, end), widest = max(gaps.items(), key=lambda item: item[1])
        others = [gap for key, gap in gaps.items() if key != (start, end)]
        if others and widest > max(_WIDEST_GAP, 3 * median(others)):
            kind = "grey" if name == "w" else CHANNELS[name]
            gap = f"there is no {kind} between levels {start:g} and {end:g}"
            raise BadMeasurement(f"{gap}: too few were measured, or the file is cut short", last_line)
    greys = ramps["w"]
    if len(greys) > 1 and greys[0].level != 0:
        raise BadMeasurement("there is no black (level 0)", greys[0].line)
    if len(greys) > 1 and greys[0].nits > greys[-1].nits / 4:
        raise BadMeasurement(f"black, {greys[0].nits:g} cd/m², is hardly darker than white", greys[0].line)


def _said(reading: Reading) -> str:
    backlight = "" if reading.backlight is None else f", backlight {reading.backlight:g}"
    channel = "" if reading.channel == "w" else f"{CHANNELS[reading.channel]} "
    return f"{reading.nits:g} cd/m² at {channel}level {reading.level:g}{backlight}"


def _on(reading: Reading) -> str:
    return f" on line {reading.line}" if reading.line else ""
