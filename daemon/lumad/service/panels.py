"""The panel model of a display, from the best that its config, its backlight and its EDID say."""

from dataclasses import replace

from lumad.light.colour import BT2020, SRGB, Primaries
from lumad.light.panel import DEFAULT_GAMMA, LINEAR, PERCEPTUAL, Panel, Source, luminance_range
from lumad.service.config import DisplayConfig
from lumad.service.join import Pair
from lumadrivers.backlight import Reading

_PLAUSIBLE_GAMMA = (1.5, 3.0)


def estimate(pair: Pair, config: DisplayConfig) -> Panel:
    edid = pair.edid
    low_nits, high_nits, source = luminance_range(
        config.low_nits, config.high_nits, edid.white_nits if edid else None, pair.internal
    )
    if pair.hdr:
        return Panel(low_nits, high_nits, Source.SIGNAL, DEFAULT_GAMMA, BT2020)
    gamma, primaries = DEFAULT_GAMMA, SRGB
    if edid and edid.gamma and _PLAUSIBLE_GAMMA[0] <= edid.gamma <= _PLAUSIBLE_GAMMA[1]:
        gamma = edid.gamma
    if edid and (claimed := Primaries(*edid.chromaticities)).plausible:
        primaries = claimed
    return Panel(low_nits, high_nits, source, gamma, primaries)


def refined(panel: Panel, reading: Reading) -> Panel:
    """With what the backlight says of itself."""
    curve = PERCEPTUAL if reading.perceptual else LINEAR
    panel = replace(panel, max_code=reading.max_code, least_code=reading.least_code, curve=curve)
    if reading.nits is None or panel.source is Source.DECLARED:
        return panel
    source = Source.SIGNAL if panel.source is Source.SIGNAL else Source.DEVICE
    return replace(panel, low_nits=reading.nits[0], high_nits=reading.nits[1], source=source)
