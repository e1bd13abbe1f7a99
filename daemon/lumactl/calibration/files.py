"""Reads a measurement file of any known format, which its content tells."""

from pathlib import Path

from lumactl.calibration import argyll, csv_file, dcmtk, icc
from lumactl.calibration.readings import BadMeasurement, Measurement
from lumad.text import decode

MOST_BYTES = 20_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def load(path: Path) -> Measurement:
    try:
        with path.open("rb") as file:
            data = b"" if (too_big := path.stat().st_size > MOST_BYTES) else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise BadMeasurement(f"cannot be read: {str(error.strerror).lower()}") from error
    if too_big or len(data) > MOST_BYTES:
        raise BadMeasurement("it is over 20 MB, the limit for measurements")
    return parse(data)


def parse(data: bytes) -> Measurement:
    if icc.recognises(data):
        return icc.parse(data)
    if data.startswith(_WORKBOOKS):
        raise BadMeasurement("it is a workbook: save it as CSV")
    text = decode(data)
    if not text.strip():
        raise BadMeasurement("it is empty")
    if argyll.recognises(text):
        return argyll.parse(text)
    return dcmtk.parse(text) if dcmtk.recognises(text) else csv_file.parse(text)
