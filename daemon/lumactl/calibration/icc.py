"""ICC profiles: the ramp in one that is imported, and the profile that is exported."""

import time
from collections.abc import Sequence

import numpy as np

from lumactl.calibration.readings import BadMeasurement, Measurement
from lumad.light.colour import Primaries
from lumadrivers import icc

recognises = icc.recognises

_MLUT_ENTRIES = 3 * 256  # of two bytes each, with no header


def parse(data: bytes) -> Measurement:
    try:
        tags = icc.tags_of(data)
        if b"vcgt" in tags:
            return Measurement(ramp=icc.ramp_of(tags[b"vcgt"]))
    except icc.BadProfile as error:
        raise BadMeasurement(str(error)) from error
    if len(tags.get(b"mLUT", b"")) < 2 * _MLUT_ENTRIES:
        raise BadMeasurement("the profile has no vcgt tag, so it holds no ramp")
    entries = np.frombuffer(tags[b"mLUT"], ">u2", _MLUT_ENTRIES)
    return Measurement(ramp=entries.reshape(3, -1).astype(np.uint16))


def profile(
    primaries: Primaries, channels: Sequence[Sequence[float]], undimmed_nits: float, name: str
) -> bytes:
    """A display profile, from each channel's light at every level, as a share of that channel's most.

    It has no ramp of its own, because it describes the display with lumad's ramp in force.
    """
    light = np.maximum.accumulate(np.array(channels), axis=1)
    luminances = light[:, -1] * primaries.shares
    corners = np.array([primaries.red, primaries.green, primaries.blue])
    masses = luminances / corners[:, 1]  # X + Y + Z of each
    x, y = masses @ corners / masses.sum()
    try:
        plain = icc.for_primaries([primaries.red, primaries.green, primaries.blue, (x, y)])
    except icc.BadProfile as error:
        raise BadMeasurement(
            "its white is too warm for a profile: choose a higher colour temperature"
        ) from error
    curves = zip((b"rTRC", b"gTRC", b"bTRC"), light / light[:, -1:], strict=True)
    tags = {
        b"desc": icc.text_tag(name),
        b"cprt": icc.text_tag("Made by lumad from its user's own measurement"),
        b"lumi": icc.luminance_tag(undimmed_nits * float(luminances.sum())),
        **{tag: icc.curve_tag(curve) for tag, curve in curves},
    }
    return icc.dated(icc.with_tags(plain, tags), time.gmtime())
