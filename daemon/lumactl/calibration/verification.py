"""The luminance response test: the contrast of each step between greys, against a target curve's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lumactl.calibration.readings import WHITE, BadMeasurement, Reading
from lumad.light import gsdf
from lumad.light.curves import Curve

LEVELS = tuple(range(0, WHITE + 1, 15))
MOST_AMBIENT_RATIO, ADVISED_AMBIENT_RATIO = 2 / 3, 1 / 4
DISCLAIMER = "This is a measurement, not a certification."

_LEAST_JUDGED_STEP = 10  # in just-noticeable differences
_LEAST_JUDGED_BLACK_NITS = 0.25  # under which a reading's last digit would count as contrast
_TOO_MUCH_AMBIENT = "the ambient light is over 2/3 of black: darken the room, or set min_black"


@dataclass(frozen=True)
class Step:
    level: int  # the upper of its two
    index: float  # the GSDF's, midway
    contrast: float  # for each just-noticeable difference
    target: float
    error: float


@dataclass(frozen=True)
class Verification:
    """Luminances include the ambient light. The names are the keys of `verify --json`."""

    passed: bool
    curve: str
    limit: float
    contrast_error: float  # the worst, as a share
    white: float
    black: float
    ratio: float | None
    ambient: float
    ambient_ratio: float | None  # of the ambient light to the black without it; None for a black of 0
    failures: list[str]
    levels: list[int]
    luminances: list[float]
    targets: list[float]
    steps: list[Step]

    @property
    def contrast_failure(self) -> str:
        return next((each for each in self.failures if each != _TOO_MUCH_AMBIENT), "")

    @property
    def ambient_failure(self) -> str:
        return _TOO_MUCH_AMBIENT * (_TOO_MUCH_AMBIENT in self.failures)


def greys_of(readings: Sequence[Reading]) -> list[Reading]:
    """The test's 18, from a file. Unlike a calibration's they may fall: that is a result."""
    greys = [each for each in readings if each.channel == "w"]
    if not greys:
        raise BadMeasurement("it has no grey readings")
    settings = [each.backlight for each in greys]
    commonest = max(dict.fromkeys(settings), key=settings.count) if len(set(settings)) <= 1001 else None
    means = []
    for level in LEVELS:
        found = [each for each in greys if each.backlight == commonest and abs(each.level - level) < 0.3]
        if not found:
            cause = f"there is no level {level}, and the test needs 0, 15, 30 and so on to 255"
            raise BadMeasurement(cause, greys[-1].line)
        nits = [each.nits for each in found]
        if max(nits) - min(nits) > 0.05 * max(nits) + 0.05:
            raise BadMeasurement(f"the readings of level {level} contradict each other", found[-1].line)
        means.append(replace(found[-1], nits=sum(nits) / len(nits)))
    return means


def verify(
    emitted_nits: Sequence[float], ambient_nits: float, limit: float, curve: str = "gsdf"
) -> Verification:
    nits = np.array(emitted_nits) + ambient_nits
    indices = gsdf.indices(nits[0], nits[-1], np.array(LEVELS) / WHITE)
    if indices[-1] - indices[0] < 1:
        raise BadMeasurement(f"white, {nits[-1]:.3g} cd/m², is no brighter than black, {nits[0]:.3g}")
    targets, spans, least = gsdf.luminance(indices), np.diff(indices), np.zeros(len(LEVELS) - 1)
    veil_nits = 0.0
    if curve != "gsdf":
        veil_nits = max(_LEAST_JUDGED_BLACK_NITS - nits[0], 0.0)
        targets = Curve(curve).greys(np.array(LEVELS) / WHITE, nits[0], nits[-1])
        indices = np.array([gsdf.index(each) for each in targets + veil_nits])
        spans = np.maximum(np.diff(indices), 1)
        # A gamma's first steps can be too small for any eye or meter. Their error is a share of a larger one.
        least = _contrasts(gsdf.luminance([indices[:-1], indices[:-1] + _LEAST_JUDGED_STEP]))[0] / spans
    measured, wanted = (_contrasts(each + veil_nits) / spans for each in (nits, targets))
    errors = (measured - wanted) / np.maximum(wanted, least)
    columns = (
        LEVELS[1:],
        *(each.tolist() for each in ((indices[1:] + indices[:-1]) / 2, measured, wanted, errors)),
    )
    steps = [Step(*row) for row in zip(*columns, strict=True)]
    worst = max(steps, key=lambda step: abs(step.error))
    ambient_ratio = ambient_nits / emitted_nits[0] if emitted_nits[0] > 0 else None if ambient_nits else 0.0
    failures = []
    if abs(worst.error) > limit:
        failures.append(
            f"the contrast from level {worst.level - 15} to {worst.level} is off by {worst.error:+.1%}"
        )
    if ambient_ratio is None or ambient_ratio > MOST_AMBIENT_RATIO:
        failures.append(_TOO_MUCH_AMBIENT)
    return Verification(
        passed=not failures,
        curve=curve,
        limit=limit,
        contrast_error=abs(worst.error),
        white=float(nits[-1]),
        black=float(nits[0]),
        ratio=float(nits[-1] / nits[0]) if nits[0] > 0 else None,
        ambient=ambient_nits,
        ambient_ratio=ambient_ratio,
        failures=failures,
        levels=list(LEVELS),
        luminances=nits.tolist(),
        targets=targets.tolist(),
        steps=steps,
    )


def _contrasts(nits: NDArray[np.float64]) -> NDArray[np.float64]:
    return 2 * np.diff(nits, axis=0) / np.maximum(nits[1:] + nits[:-1], 1e-9)


def title(curve: str) -> str:
    return {"gsdf": "GSDF", "srgb": "sRGB"}.get(curve, curve.replace(":", " "))


def summary(result: Verification) -> list[tuple[str, str]]:
    """For people."""
    ambient_ratio = "infinite" if result.ambient_ratio is None else f"{result.ambient_ratio:.2f}"
    return [
        ("Worst contrast error", f"{result.contrast_error:.1%} (limit {100 * result.limit:.3g}%)"),
        ("White", f"{result.white:.1f} cd/m²"),
        ("Black", f"{result.black:.3f} cd/m²"),
        ("Luminance ratio", "infinite" if result.ratio is None else f"{result.ratio:.0f}"),
        ("Ambient ratio", f"{ambient_ratio} (limit 0.67), with {result.ambient:g} cd/m² of ambient light"),
    ]
