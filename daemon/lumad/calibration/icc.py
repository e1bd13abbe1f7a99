"""The ramp in an ICC profile's vcgt tag."""

import struct

import numpy as np

from lumad.calibration.readings import BadMeasurement, Measurement
from lumad.light.ramp import Table

_TABLE, _FORMULA = 0, 1
_FORMULA_ENTRIES = 1024
_MISLABELLED_BYTES = 1576  # a tag of this size that claims one-byte entries has two-byte ones


def recognises(data: bytes) -> bool:
    return data[36:40] == b"acsp"


def parse(data: bytes) -> Measurement:
    try:
        size, count = struct.unpack_from(">I", data)[0], struct.unpack_from(">I", data, 128)[0]
        if size > len(data):
            raise BadMeasurement(f"the profile is cut short: it has {len(data)} of its {size} bytes")
        for index in range(min(count, 1000)):
            name, start, length = struct.unpack_from(">4sII", data, 132 + 12 * index)
            if name == b"vcgt":
                return Measurement(ramp=_ramp(data[start : start + length]))
    except struct.error as error:
        raise BadMeasurement("the profile is cut short") from error
    raise BadMeasurement("the profile has no vcgt tag, so it holds no ramp")


def _ramp(tag: bytes) -> Table:
    (kind,) = struct.unpack_from(">I", tag, 8)
    if kind == _FORMULA:
        gamma, least, most = np.reshape(struct.unpack_from(">9i", tag, 12), (3, 3, 1)).swapaxes(0, 1) / 65536
        if not ((gamma > 0.1) & (gamma < 10)).all():
            raise BadMeasurement("the profile's vcgt has an impossible gamma")
        shares = least + (most - least) * np.linspace(0, 1, _FORMULA_ENTRIES) ** gamma
        return np.asarray(np.rint(65535 * np.clip(shares, 0, 1)), np.uint16)
    channels, entries, width = struct.unpack_from(">3H", tag, 12)
    if (len(tag), entries, width) == (_MISLABELLED_BYTES, 256, 1):
        width = 2
    if kind != _TABLE or channels not in (1, 3) or width not in (1, 2) or entries < 2:
        raise BadMeasurement("the profile's vcgt is of an unknown kind")
    values = struct.unpack_from(f">{channels * entries}{'BH'[width - 1]}", tag, 18)
    table = np.reshape(values, (channels, entries)) * (257 if width == 1 else 1)
    return np.broadcast_to(table, (3, entries)).astype(np.uint16)
