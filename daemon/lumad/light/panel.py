"""The panel model: what light a display gives for a backlight code and a ramp."""

import bisect
from dataclasses import dataclass, replace
from enum import StrEnum

from lumad.light.colour import NEUTRAL, SRGB, Gains, Primaries, WeakenedPrimaries, white_point
from lumad.light.lightness import light
from lumad.light.ramp import ImportedRamp
from lumad.light.response import Response

DEFAULT_GAMMA = 2.2
ASSUMED_BLACK = 0.001  # of white
ASSUMED_HIGH_NITS = 300.0
ASSUMED_LOW_NITS = 30.0
ASSUMED_LAPTOP_LOW_NITS = 5.0


@dataclass(frozen=True)
class BacklightCurve:
    """Rising points: shares of the code's range, and of the light's. They span the codes that work."""

    codes: tuple[float, ...]
    lights: tuple[float, ...]


LINEAR = BacklightCurve((0.0, 1.0), (0.0, 1.0))
# CIE lightness, which the kernel follows where it bends a backlight to look even.
PERCEPTUAL = BacklightCurve(
    tuple(percent / 100 for percent in range(101)),
    tuple(map(light, range(101))),
)
# Within a tenth of AMD's own table for its firmware's curve, from a quarter of the codes up.
AMD = BacklightCurve(PERCEPTUAL.codes, tuple(share**1.7 for share in PERCEPTUAL.codes))


class Source(StrEnum):
    """Where a display's cd/m² come from, best first."""

    SIGNAL = "signal"  # in HDR, where the signal itself counts in cd/m²
    MEASURED = "measured"
    DECLARED = "declared"
    MATCHED = "matched"  # by eye, to another display
    DEVICE = "device"
    EDID = "edid"
    ASSUMED = "assumed"

    @property
    def estimated(self) -> bool:
        return self in (Source.EDID, Source.ASSUMED)


@dataclass(frozen=True)
class Panel:
    """White follows a curve of the backlight code, and each channel its measured response or a gamma."""

    low_nits: float  # white at bottom_code
    high_nits: float  # white at top_code
    source: Source
    gamma: float = DEFAULT_GAMMA
    primaries: Primaries = SRGB
    max_code: int = 100
    least_code: int = 0  # under it the light is off
    floor_code: int = 0  # under it the light may be off, so the ramp dims from there
    curve: BacklightCurve = LINEAR
    black: float = ASSUMED_BLACK  # as a share of white, while there is no response
    response: Response | None = None
    ramp: ImportedRamp | None = None
    matched_to_estimate: bool = False

    @property
    def estimated(self) -> bool:
        return self.source.estimated or self.matched_to_estimate

    @property
    def bottom_code(self) -> int:
        return max(round(self.curve.codes[0] * self.max_code), self.least_code)

    @property
    def lowest_code(self) -> int:
        """The lowest code that lumad chooses by itself."""
        return max(self.bottom_code, self.floor_code)

    @property
    def top_code(self) -> int:
        return round(self.curve.codes[-1] * self.max_code)

    def white_nits(self, code: float, gains: Gains = NEUTRAL) -> float:
        share = _between(code / self.max_code, self.curve.codes, self.curve.lights)
        return (self.low_nits + (self.high_nits - self.low_nits) * share) * self.primaries.luminance(gains)

    def exact_code(self, white_nits: float) -> float:
        """The code, with its fraction, whose native white is this bright, kept inside the range."""
        share = (white_nits - self.low_nits) / (self.high_nits - self.low_nits)
        return _between(share, self.curve.lights, self.curve.codes) * self.max_code

    def scaled(self, factor: float) -> "Panel":
        return replace(self, low_nits=self.low_nits * factor, high_nits=self.high_nits * factor)

    def under_profile(self, white: Gains) -> "Panel":
        """The desktop's profile leaves these levels of white.

        A measured response or an imported ramp replaces that profile, and a match by eye has seen it.
        """
        if white == NEUTRAL or self.response or self.ramp or self.source is Source.MATCHED:
            return self
        own, kept = self.primaries, (white[0] ** self.gamma, white[1] ** self.gamma, white[2] ** self.gamma)
        primaries = WeakenedPrimaries(own.red, own.green, own.blue, own.white, kept)
        return replace(self.scaled(own.luminance(kept)), primaries=primaries)

    def squeezed(self, bottom: int, top: int) -> "Panel":
        """The whole range of the light lies between these two codes."""
        codes = tuple((bottom + share * (top - bottom)) / self.max_code for share in self.curve.codes)
        return replace(self, curve=BacklightCurve(codes, self.curve.lights))

    def cut(self, bottom: int, top: int) -> "Panel":
        """Each code gives the light that it gave, but only those between these two can be used."""
        inner = (share * self.max_code for share in self.curve.codes)
        codes = (bottom, *(code for code in inner if bottom < code < top), top)
        low_nits, high_nits = self.white_nits(bottom), self.white_nits(top)
        if high_nits <= low_nits:
            return self
        curve = BacklightCurve(
            tuple(code / self.max_code for code in codes),
            tuple((self.white_nits(code) - low_nits) / (high_nits - low_nits) for code in codes),
        )
        return replace(self, low_nits=low_nits, high_nits=high_nits, curve=curve)

    def tint(self, kelvin: int) -> Gains:
        """The gains for a colour temperature; 0 is the panel's own white."""
        return self.primaries.gains_for(white_point(kelvin)) if kelvin else NEUTRAL


def luminance_range(
    declared_low_nits: float | None,
    declared_high_nits: float | None,
    edid_high_nits: float | None,
    internal: bool,
) -> tuple[float, float, Source]:
    """White at the backlight's two ends, from the best source there is."""
    if declared_high_nits is not None:
        high_nits, source = declared_high_nits, Source.DECLARED
    elif edid_high_nits is not None:
        high_nits, source = edid_high_nits, Source.EDID
    else:
        high_nits, source = ASSUMED_HIGH_NITS, Source.ASSUMED
    if declared_low_nits is not None:
        return declared_low_nits, high_nits, source
    # An EDID's minimum is its black level, not its lowest backlight: take the assumed proportion.
    assumed_low_nits = ASSUMED_LAPTOP_LOW_NITS if internal else ASSUMED_LOW_NITS
    return high_nits * assumed_low_nits / ASSUMED_HIGH_NITS, high_nits, source


def _between(x: float, xs: tuple[float, ...], ys: tuple[float, ...]) -> float:
    """As numpy's interp, which is slow for one number."""
    right = bisect.bisect(xs, x)
    if right in (0, len(xs)):
        return ys[-1] if right else ys[0]
    return ys[right - 1] + (ys[right] - ys[right - 1]) / (xs[right] - xs[right - 1]) * (x - xs[right - 1])
