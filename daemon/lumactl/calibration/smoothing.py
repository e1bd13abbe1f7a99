"""Rising, smooth curves through noisy readings."""

import warnings

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator, UnivariateSpline

Floats = NDArray[np.float64]

_GAMMA = 2.2  # under this root a panel's response is nearly straight, so few readings pin it down
_GSDF_ROOT = 3.0
_LEAST_NOISE, _MOST_NOISE = 0.0005, 0.03  # as shares of a reading
_NOISE_FLOOR = 2e-6  # as a share of white
_FLAT_SIGMAS = 3
_MOST_SHIFT = 0.05


def response(levels: Floats, light: Floats, at: Floats) -> Floats:
    """The light at other levels. It is flat where the panel clips, at either end."""
    noise = _noise(levels, light)
    sigma = np.hypot(noise * light, _NOISE_FLOOR * light.max())
    rising = isotonic(light, sigma**-2)
    dark = rising <= rising[0] + _FLAT_SIGMAS * sigma[0]
    bright = ~dark & (rising >= rising[-1] - _FLAT_SIGMAS * sigma[-1])
    if not bright.any():
        return np.full(len(at), rising[-1])
    black, white = max(light[dark].mean(), 0.0), light[bright].mean()
    live = ~dark & ~bright
    shares = np.clip((light[live] - black) / (white - black), 1e-12, 1)
    roots = shares ** (1 / _GAMMA)
    root_sigma = sigma[live] / (white - black) * roots / np.maximum(shares, sigma[live] / white) / _GAMMA
    toe = _knee(levels[dark][::-1], levels[live], roots, 0)
    shoulder = _knee(levels[bright], levels[live][::-1], roots[::-1], 1)
    x, y = np.r_[toe, levels[live], shoulder], np.r_[0, roots, 1]
    if (np.diff(light[live]) >= 0).all():  # readings in good order are moved by only a part of their spacing
        root_sigma = np.minimum(root_sigma, _MOST_SHIFT * np.gradient(y)[1:-1])
    end_sigma = noise / _GAMMA / 4  # the ends are held tightly: they are the curve's scale
    fitted = _smooth(
        x, y, np.maximum(np.r_[end_sigma, root_sigma, end_sigma], 1e-6), np.clip(at, toe, shoulder)
    )
    return np.asarray(black + (white - black) * fitted**_GAMMA, np.float64)


def backlight(percents: Floats, nits: Floats, at: Floats) -> Floats:
    """Strictly rising, so that each luminance has one setting. Past the readings it goes straight on."""
    rising = isotonic(nits)
    inside = np.clip(at, percents[0], percents[-1])
    slopes = np.where(at < inside, *(np.diff(rising) / np.diff(percents))[[0, -1]])
    curve = np.maximum(PchipInterpolator(percents, rising)(inside) + slopes * (at - inside), 0)
    return np.asarray(np.maximum.accumulate(curve) + 1e-6 * at, np.float64)


def doubt(places: Floats, light: Floats, straight: bool) -> Floats:
    """As `roughness`, with an end as doubtful as its neighbour, and both sides of a fall beyond doubt."""
    result = roughness(places, light, 1.0 if straight else _GAMMA, light.min())
    if not straight:  # the GSDF is smoother in this view, as is a channel's series, which has no black
        result = np.minimum(result, roughness(places, light, _GSDF_ROOT, 0.0))
    if len(result) > 2:
        result[[0, -1]] = 0.9 * result[[1, -2]]
    for index in np.flatnonzero(np.diff(light) < -0.02 * light[1:] - 1e-4 * light.max()):
        result[index : index + 2] += 1
    return result


def roughness(levels: Floats, light: Floats, gamma: float, black: float) -> Floats:
    """How far each reading lies from the cubic through its four nearest, as a share of itself.

    Scaled so that noise of a given share gives about that share. The two ends get 0.
    """
    roots = (light - black) ** (1 / gamma)
    result = np.zeros(len(levels))
    for index in range(1, len(levels) - 1 if len(levels) >= 5 else 0):
        first = min(max(index - 2, 0), len(levels) - 5)
        near = [other for other in range(first, first + 5) if other != index]
        weights = np.array(
            [
                np.prod([(levels[index] - levels[b]) / (levels[a] - levels[b]) for b in near if b != a])
                for a in near
            ]
        )
        expected = black + max(weights @ roots[near], 0) ** gamma
        scale = (light[index] + 1e-3 * light.max()) * np.sqrt(1 + weights @ weights)
        result[index] = abs(light[index] - expected) / max(scale, 1e-9)
    return result


def isotonic(values: Floats, weights: Floats | None = None) -> Floats:
    """The nearest series that never falls, by pooling adjacent violators. SciPy has it only from 1.12."""
    pools: list[tuple[float, float, int]] = []  # the mean, weight and length of each level stretch
    for mean, weight in zip(values, np.ones(len(values)) if weights is None else weights, strict=True):
        length = 1
        while pools and pools[-1][0] > mean:
            last_mean, last_weight, last_length = pools.pop()
            weight, length = weight + last_weight, length + last_length
            mean += (last_mean - mean) * last_weight / weight
        pools.append((mean, weight, length))
    return np.array([mean for mean, _, length in pools for _ in range(length)], np.float64)


def _noise(levels: Floats, light: Floats) -> float:
    """Few readings cannot tell noise from shape, so they are taken at their word."""
    if len(levels) < 16:
        return _LEAST_NOISE
    upper = roughness(levels, light, _GAMMA, light.min())[len(levels) // 4 : -1]
    return float(np.clip(1.4826 * np.median(upper), _LEAST_NOISE, _MOST_NOISE))


def _knee(flat_levels: Floats, live_levels: Floats, roots: Floats, end: float) -> float:
    """Where the live part meets a flat one. Both are listed going away from that place."""
    if len(flat_levels) < 2 or len(live_levels) < 2 or roots[0] == roots[1]:
        return float(flat_levels[0])
    level = live_levels[0] + (end - roots[0]) * (live_levels[1] - live_levels[0]) / (roots[1] - roots[0])
    share = np.clip((level - flat_levels[0]) / (live_levels[0] - flat_levels[0]), 0, 0.9)
    return float(flat_levels[0] + share * (live_levels[0] - flat_levels[0]))


def _smooth(x: Floats, y: Floats, sigma: Floats, at: Floats) -> Floats:
    """From 0 to 1: the simplest spline that stays within the noise, if it rises; else its points, joined."""
    if len(x) > 4:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that it did not quite reach the residual asked for
            spline = UnivariateSpline(x, y, w=1 / sigma, s=0.8 * len(x))
        curve = spline(at)
        if np.diff(curve).min() >= 0 and curve[-1] > curve[0]:
            return np.asarray((curve - curve[0]) / (curve[-1] - curve[0]), np.float64)
        y = np.r_[0, np.clip(spline(x[1:-1]), 0, 1), 1]
    joined = PchipInterpolator(x, isotonic(y))(at)
    return np.asarray(np.maximum.accumulate(np.clip(joined, 0, 1)), np.float64)
