"""ICC profiles: their tags, the ramp in a vcgt, and a profile for a display of known primaries."""

import struct
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.uint16]  # shaped (3, size)

SRGB_XY = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06), (0.3127, 0.3290))
COLORANTS = (b"rXYZ", b"gXYZ", b"bXYZ")

_HEADER_BYTES, _ENTRY_BYTES, _MOST_TAGS = 128, 12, 1000
_TABLE, _FORMULA = 0, 1
_FORMULA_ENTRIES = 1024
_MOST_NITS = 10_000
_CUT_SHORT = "the profile is cut short"
_D50 = np.array([0.9642, 1.0, 0.8249])
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])


class BadProfile(ValueError):
    """The text is one line that names the cause."""


def recognises(data: bytes) -> bool:
    return data[36:40] == b"acsp"


def tags_of(data: bytes) -> dict[bytes, bytes]:
    if len(data) < _HEADER_BYTES + 4:
        raise BadProfile(_CUT_SHORT)
    size, count = struct.unpack_from(">I124xI", data)
    if size > len(data):
        raise BadProfile(f"{_CUT_SHORT}: it has {len(data)} of its {size} bytes")
    table = data[_HEADER_BYTES + 4 :][: _ENTRY_BYTES * min(count, _MOST_TAGS)]
    if len(table) < _ENTRY_BYTES * min(count, _MOST_TAGS):
        raise BadProfile(_CUT_SHORT)
    entries = list(struct.iter_unpack(">4sII", table))
    if sum(min(length, len(data)) for _, _, length in entries) > 16 * len(data):  # a few share their data
        raise BadProfile("the profile's tags overlap")
    return {name: data[start : start + length] for name, start, length in entries}


def ramp_of(vcgt: bytes) -> Table:
    try:
        (kind,) = struct.unpack_from(">I", vcgt, 8)
        if kind == _FORMULA:
            return _ramp_by_formula(struct.unpack_from(">9i", vcgt, 12))
        channels, entries, width = struct.unpack_from(">3H", vcgt, 12)
        count = channels * entries
        if width == 1 and len(vcgt) >= 18 + 2 * count and any(vcgt[18 + count : 18 + 2 * count]):
            width = 2  # Adobe Gamma writes two bytes an entry, and says one
        if kind != _TABLE or channels not in (1, 3) or width not in (1, 2) or entries < 2:
            raise BadProfile("the profile's vcgt is of an unknown kind")
        values = struct.unpack_from(f">{count}{'BH'[width - 1]}", vcgt, 18)
    except struct.error as error:
        raise BadProfile(_CUT_SHORT) from error
    table = np.reshape(values, (channels, entries)) * (257 if width == 1 else 1)
    return np.broadcast_to(table, (3, entries)).astype(np.uint16)


def colorants_of(tags: Mapping[bytes, bytes]) -> NDArray[np.float64] | None:
    """X, Y and Z of each primary, in columns."""
    if any(len(tags.get(name, b"")) < 20 for name in COLORANTS):
        return None
    return np.divide([struct.unpack_from(">3i", tags[name], 8) for name in COLORANTS], 65536).T


def luminance_of(tags: Mapping[bytes, bytes]) -> float | None:
    """Of white, in cd/m²."""
    tag = tags.get(b"lumi", b"")
    nits = int.from_bytes(tag[12:16]) / 65536
    return nits if len(tag) >= 20 and 0 < nits <= _MOST_NITS else None


def luminance_tag(nits: float) -> bytes:
    return _numbers(b"XYZ ", np.array([0, nits, 0]))


def text_tag(text: str) -> bytes:
    coded = text.encode("utf-16-be", errors="replace")
    return b"mluc" + struct.pack(">4xII4sII", 1, 12, b"enUS", len(coded), 28) + coded


def curve_tag(light: NDArray[np.float64]) -> bytes:
    """From the share of a channel's light at even steps of its level."""
    return b"curv" + struct.pack(">4xI", len(light)) + np.rint(65535 * light).astype(">u2").tobytes()


def dated(data: bytes, utc: Sequence[int]) -> bytes:
    """`utc` begins with the year, and goes on to the second."""
    return data[:24] + struct.pack(">6H", *utc[:6]) + data[36:]


def ramp_tag(table: Table) -> bytes:
    return b"vcgt" + struct.pack(">4xI3H", _TABLE, 3, table.shape[1], 2) + table.astype(">u2").tobytes()


def with_tags(data: bytes, tags: Mapping[bytes, bytes]) -> bytes:
    """The same profile, with these in place of its own."""
    header = data[:84] + bytes(16) + data[100:_HEADER_BYTES]  # its checksum no longer holds
    return _assembled(header, {**tags_of(data), **tags})


def for_primaries(chromaticities: Sequence[tuple[float, float]]) -> bytes:
    """Of gamma 2.2, from x and y of red, green, blue and white. Raises BadProfile if no display has those."""
    xy = np.array(chromaticities, float)
    if xy.min() <= 0:
        raise BadProfile("the primaries are no colours")
    columns = np.array([xy[:, 0], xy[:, 1], 1 - xy.sum(axis=1)]) / xy[:, 1]
    primaries, white = columns[:, :3], columns[:, 3]
    shares = np.linalg.lstsq(primaries, white, rcond=None)[0]
    if shares.min() < 0.01 or abs(np.linalg.det(primaries)) < 0.01:
        raise BadProfile("the white lies outside the primaries")
    to_d50 = np.linalg.inv(_BRADFORD) @ np.diag((_BRADFORD @ _D50) / (_BRADFORD @ white)) @ _BRADFORD
    text = text_tag("lumad")
    tags = {
        b"desc": text,
        b"cprt": text,
        b"wtpt": _numbers(b"XYZ ", _D50),
        b"chad": _numbers(b"sf32", to_d50),
        **{
            tag: _numbers(b"XYZ ", column)
            for tag, column in zip(COLORANTS, (to_d50 @ primaries * shares).T, strict=True)
        },
        **dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), _numbers(b"para", np.array([0, 2.2]))),
    }
    header = struct.pack(">8xI12s6H4s28x", 0x04300000, b"mntrRGB XYZ ", 2026, 1, 1, 0, 0, 0, b"acsp")
    return _assembled((header + _numbers(b"XYZ ", _D50)[8:]).ljust(_HEADER_BYTES, b"\0"), tags)


def _ramp_by_formula(numbers: Sequence[int]) -> Table:
    gamma, least, most = np.reshape(numbers, (3, 3, 1)).swapaxes(0, 1) / 65536
    if not ((gamma > 0.1) & (gamma < 10)).all():
        raise BadProfile("the profile's vcgt has an impossible gamma")
    shares = least + (most - least) * np.linspace(0, 1, _FORMULA_ENTRIES) ** gamma
    return np.asarray(np.rint(65535 * np.clip(shares, 0, 1)), np.uint16)


def _numbers(kind: bytes, values: NDArray[np.float64]) -> bytes:
    return kind + bytes(4) + np.rint(values * 65536).astype(">i4").tobytes()


def _assembled(header: bytes, tags: Mapping[bytes, bytes]) -> bytes:
    start, table, body = _HEADER_BYTES + 4 + _ENTRY_BYTES * len(tags), bytearray(), bytearray()
    for name, data in tags.items():
        table += struct.pack(">4sII", name, start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    return struct.pack(">I124sI", start + len(body), header[4:], len(tags)) + table + body
