"""The one place where a luminance becomes a backlight code and ramp gains."""

import math

from lumad.light import LEAST_WHITE_NITS
from lumad.light.colour import Gains
from lumad.light.panel import Panel

_ROUNDING_CODES = 1e-6  # a code's own luminance must give that code back, not the next


def backlight_code(
    panel: Panel, white_nits: float, tint: Gains, has_ramp: bool, floor: int | None = None
) -> int:
    """The lowest code that reaches this white through the tint. With no ramp, the nearest code.

    It is never under the panel's floor, or under the `floor` that is given in its place.
    """
    white_nits, floor = max(white_nits, LEAST_WHITE_NITS), panel.floor_code if floor is None else floor
    if has_ramp:
        return max(_reaching_code(panel, white_nits / panel.primaries.luminance(tint)), floor)
    return max(round(panel.exact_code(white_nits)), _reaching_code(panel, LEAST_WHITE_NITS), floor)


def ramp_gains(panel: Panel, white_nits: float, tint: Gains, code: int) -> Gains:
    """The gains that bring the backlight's light at this code down to this white, in this tint."""
    white_nits = max(white_nits, LEAST_WHITE_NITS)
    available_nits = panel.white_nits(code, tint)
    if available_nits <= white_nits * (1 + 1e-9):
        return tint
    dimming = white_nits / available_nits
    return tint[0] * dimming, tint[1] * dimming, tint[2] * dimming


def _reaching_code(panel: Panel, native_nits: float) -> int:
    return max(math.ceil(panel.exact_code(native_nits) - _ROUNDING_CODES), panel.least_code)
