"""Makes the EDID of a simulated monitor. Needs only the standard library."""

import math
import struct

_SRGB_XY = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, 0.3127, 0.3290)
_TIMING_1080P = bytes.fromhex("023a801871382d40582c4500132b2100001e")


def make_edid(
    name: str = "Simulated",
    serial: str = "",
    maker: str = "SIM",
    product: int = 1,
    gamma: float = 2.2,
    white_nits: float | None = None,
    serial_number: int = 0,
) -> bytes:
    """A digital sRGB monitor. With `white_nits` it has a CTA extension that states its luminance."""
    block = bytearray(127)
    block[:8] = bytes.fromhex("00ffffffffffff00")
    struct.pack_into(
        ">H",
        block,
        8,
        sum((ord(letter) - 64) << shift for letter, shift in zip(maker, (10, 5, 0), strict=True)),
    )
    struct.pack_into("<HI", block, 10, product, serial_number)
    block[16:25] = (1, 34, 1, 4, 0xA2, 53, 30, round(gamma * 100) - 100, 0x06)
    steps = [round(value * 1024) for value in _SRGB_XY]
    struct.pack_into(">H", block, 25, sum((step & 3) << (14 - 2 * i) for i, step in enumerate(steps)))
    block[27:35] = [step >> 2 for step in steps]
    block[38:54] = b"\x01" * 16  # no standard timings
    block[54:126] = (
        _TIMING_1080P + _descriptor(0xFC, name) + _descriptor(0xFF, serial) + _descriptor(0x10, "")
    )
    if white_nits is None:
        return _sealed(block)
    block[126] = 1
    code = round(32 * math.log2(white_nits / 50))
    return _sealed(block) + _sealed(bytearray((2, 3, 11, 0, 0xE6, 6, 1, 1, code, code, 0)).ljust(127, b"\0"))


def as_tile(edid: bytes, column: int) -> bytes:
    """One of two tiles side by side, by a DisplayID extension."""
    topology = bytes((0x80, 0x10, column << 4, 0)) + struct.pack("<HH", 2559, 2879) + bytes(5) + edid[8:17]
    section = _sealed(bytearray((0x12, 25, 0, 0, 0x12, 0, 22)) + topology)
    return _sealed(bytearray(edid[:126]) + b"\x01") + _sealed(bytearray(b"\x70" + section).ljust(127, b"\0"))


def _descriptor(tag: int, text: str) -> bytes:
    if not text:
        return bytes((0, 0, 0, 0x10)).ljust(18, b"\0")
    return bytes((0, 0, 0, tag, 0)) + (text.encode("latin-1") + b"\n").ljust(13)[:13]


def _sealed(block: bytearray) -> bytes:
    return bytes(block) + bytes((-sum(block) % 256,))
