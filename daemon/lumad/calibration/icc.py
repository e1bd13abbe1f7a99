"""The ramp in an ICC profile's vcgt tag."""

from lumad.calibration.readings import BadMeasurement, Measurement
from lumadrivers import icc

recognises = icc.recognises


def parse(data: bytes) -> Measurement:
    try:
        vcgt = icc.tags_of(data).get(b"vcgt")
        if vcgt is None:
            raise BadMeasurement("the profile has no vcgt tag, so it holds no ramp")
        return Measurement(ramp=icc.ramp_of(vcgt))
    except icc.BadProfile as error:
        raise BadMeasurement(str(error)) from error
