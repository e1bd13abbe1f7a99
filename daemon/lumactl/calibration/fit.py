"""From readings to a calibration: the backlight's curve, each channel's response, primaries, sensor."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from lumactl.calibration import series, smoothing
from lumactl.calibration.readings import WHITE, BadMeasurement, Measurement, Reading
from lumactl.calibration.smoothing import Floats
from lumad.light.calibration import Calibration, is_usable_ramp
from lumad.light.colour import Chromaticity, Primaries

_LEVELS = np.linspace(0.0, WHITE, 4 * WHITE + 1)
_PERCENTS = np.linspace(0.0, 100.0, 201)
_FEW_GREYS = 9
_DARK_NITS = 0.5  # some panels are off at their lowest codes, and nobody knows where they come on
_LEAST_BACKLIGHT_RISE = 1.05
_MOST_SENSOR_ERROR = 0.03  # of the brightest white
_MOST_ADDITIVITY_ERROR = 0.25


@dataclass(frozen=True)
class Fit:
    calibration: Calibration
    warnings: list[str]


def fit(measurement: Measurement, backlight_percent: float, estimated: Primaries, made_s: float) -> Fit:
    """`backlight_percent` is for readings that state none, and `estimated` for unmeasured colours."""
    if measurement.ramp is not None and not is_usable_ramp(measurement.ramp):
        raise BadMeasurement("its ramp does not rise from dark to bright")
    ramp = None if measurement.ramp is None else measurement.ramp.tolist()
    if not measurement.readings:
        return Fit(Calibration(made_s, [], ramp=ramp), [])
    found = series.sort(measurement.readings, measurement.to_both_ends)
    warnings = found.warnings
    greys = found.ramps["w"]
    primaries = _primaries(found.ramps, estimated)
    if len(greys) < _FEW_GREYS:
        outcome = "is rough" if len(greys) > 2 else "stays an estimate"
        warnings.append(f"only {len(greys)} grey level{'s' * (len(greys) > 1)}, so the curve {outcome}")
    stated = [
        replace(each, backlight=backlight_percent) if each.backlight is None else each
        for each in found.readings
    ]
    whites = stated[-len(found.whites) :]
    lit = [each for each in whites if each.nits >= _DARK_NITS]
    try:
        calibration = Calibration(
            made_s,
            _whites(lit if len(lit) > 1 else whites),
            response=_response(found.ramps, primaries or estimated).round(9).tolist()
            if len(greys) > 2
            else None,
            black=greys[0].nits / greys[-1].nits if len(greys) == 2 else None,
            primaries=[list(colour) for colour in astuple(primaries)] if primaries else None,
            sensor=_sensor(found.whites, warnings),
            ambient_nits=measurement.ambient_nits,
            ramp=ramp,
            least_percent=(lit[0].backlight or 0.0) if 1 < len(lit) < len(whites) else 0.0,
            readings=[list(astuple(each)[:7]) for each in stated],
        )
    except BadMeasurement:
        raise
    except ValueError as error:
        raise BadMeasurement("these are not the readings of a display") from error
    return Fit(calibration, warnings)


def _whites(whites: Sequence[Reading]) -> list[list[float]]:
    percents, nits = np.array([(each.backlight, each.nits) for each in whites], np.float64).T
    if len(whites) == 1:
        return [[float(percents[0]), float(nits[0])]]
    if nits[-1] < nits[0] * (1 + (_LEAST_BACKLIGHT_RISE - 1) * (percents[-1] - percents[0]) / 100):
        cause = (
            f"white hardly changes from backlight {percents[0]:g} to {percents[-1]:g}: the monitor ignores it"
        )
        raise BadMeasurement(cause, whites[-1].line)
    pairs: list[list[float]] = np.c_[_PERCENTS, smoothing.backlight(percents, nits, _PERCENTS)].tolist()
    return pairs


def _sensor(whites: Sequence[Reading], warnings: list[str]) -> list[float] | None:
    """A straight line, by least squares."""
    sensed = [(each.sensor, each.nits) for each in whites if each.sensor is not None]
    if not sensed:
        return None
    values, nits = np.array(sensed, np.float64).T
    if np.ptp(values) > 0:
        slope = np.cov(values, nits, bias=True)[0, 1] / values.var()
        offset = nits.mean() - slope * values.mean()
        if slope and np.abs(slope * values + offset - nits).max() <= _MOST_SENSOR_ERROR * nits.max():
            return [float(slope), float(offset)]
    warnings.append(
        "the sensor's readings do not follow white along a line of two or more, so it is not used"
    )
    return None


def _chromaticity(xyz: Floats | None) -> Chromaticity | None:
    return None if xyz is None or xyz.sum() <= 0 else (float(xyz[0] / xyz.sum()), float(xyz[1] / xyz.sum()))


def _primaries(ramps: dict[str, list[Reading]], estimated: Primaries) -> Primaries | None:
    black, top = ramps["w"][0], ramps["w"][-1]
    white = _chromaticity(top.xyz)
    fulls = [ramps[name][-1] for name in "rgb" if name in ramps]
    black_nits, black_xyz = (0.0, None) if black is top else (black.nits, black.xyz)
    if (
        fulls
        and abs(sum(each.nits - black_nits for each in fulls) / (top.nits - black_nits) - 1)
        > _MOST_ADDITIVITY_ERROR
    ):
        cause = "red, green and blue do not add up to white: measure greys only"
        raise BadMeasurement(cause, fulls[-1].line)
    colours = [estimated.red, estimated.green, estimated.blue]
    for index, each in enumerate(fulls):
        if each.xyz is not None:
            colours[index] = _chromaticity(each.xyz - (0 if black_xyz is None else black_xyz)) or (0, 0)
    if white is None and fulls:  # from the luminance of each channel
        mixed = sum(
            (each.nits - black_nits) * np.array((x, y, 1 - x - y)) / max(y, 1e-6)
            for each, (x, y) in zip(fulls, colours, strict=True)
        )
        white = _chromaticity(np.asarray(mixed))
    if white is None and not fulls:
        return None
    primaries = Primaries(colours[0], colours[1], colours[2], white or (0, 0))
    if not primaries.plausible:
        said = ", ".join(f"{x:.3f} {y:.3f}" for x, y in astuple(primaries))
        cause = f"its red, green, blue and white (x y: {said}) are not a display's colours"
        raise BadMeasurement(cause, (fulls or [top])[0].line)
    return primaries


def _response(ramps: dict[str, list[Reading]], primaries: Primaries) -> Floats:
    """The greys give the luminance. Their colours, or else the single channels, tell each one's share."""
    greys = ramps["w"]
    grey = _normal(greys, [each.nits for each in greys])
    shares = np.array(primaries.shares)
    colours = [each.xyz for each in greys]
    if all(colour is not None for colour in colours[len(greys) // 4 :]):
        # A meter may give no colour in the dark: there it counts as white's.
        whites = [_chromaticity(colour) or primaries.white for colour in colours]
        parts = [
            primaries.mix(white if white[1] > 0 else primaries.white) * each.nits
            for white, each in zip(whites, greys, strict=True)
        ]
        channels = np.array([_normal(greys, part) for part in np.maximum(parts, 0).T])
    elif all(len(ramps.get(name, [])) > 2 for name in "rgb"):
        black = greys[0]
        alone = [[black, *(each for each in ramps[name] if each.level > 0)] for name in "rgb"]
        channels = np.array([_normal(ramp, [each.nits for each in ramp]) for ramp in alone])
        channels = grey[0] + (1 - grey[0]) * (channels - channels[:, :1]) / (1 - channels[:, :1])
    else:
        return np.tile(grey, (3, 1))
    channels *= (grey + 1e-9) / (shares @ channels + 1e-9)
    channels = np.maximum.accumulate(np.minimum(channels, 1), axis=1)
    channels[:, -1] = 1
    return channels


def _normal(readings: Sequence[Reading], light: Sequence[float] | Floats) -> Floats:
    curve = smoothing.response(
        np.array([each.level for each in readings]), np.array(light, np.float64), _LEVELS
    )
    if curve[-1] <= curve[0]:
        raise BadMeasurement("the light does not rise with the level", readings[-1].line)
    return np.asarray(curve / curve[-1], np.float64)
