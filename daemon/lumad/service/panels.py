"""The panel model of a display, from the best that its config and its EDID say."""

from lumad.light.colour import SRGB, Primaries
from lumad.light.panel import DEFAULT_GAMMA, Panel, luminance_range
from lumad.service.config import DisplayConfig
from lumad.service.join import Pair
from lumadrivers.backlight.safety import is_internal

_PLAUSIBLE_GAMMA = (1.5, 3.0)


def estimate(pair: Pair, config: DisplayConfig) -> Panel:
    edid = pair.edid
    low_nits, high_nits, source = luminance_range(
        config.low_nits, config.high_nits, edid.white_nits if edid else None, is_internal(pair.connector)
    )
    gamma, primaries = DEFAULT_GAMMA, SRGB
    if edid and edid.gamma and _PLAUSIBLE_GAMMA[0] <= edid.gamma <= _PLAUSIBLE_GAMMA[1]:
        gamma = edid.gamma
    if edid and (claimed := Primaries(*edid.chromaticities)).plausible:
        primaries = claimed
    return Panel(low_nits, high_nits, source, gamma, primaries)
