"""The ramp in an ICC profile's vcgt tag, or in the mLUT tag that Profile Mechanic writes in its place."""

import numpy as np

from lumad.calibration.readings import BadMeasurement, Measurement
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
