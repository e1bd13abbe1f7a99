"""Keeps of an EDID only what is known to describe the model, so that it can go into a bug report."""

from lumadrivers.edid import BLOCK_BYTES

_CTA, _DISPLAY_ID, _BLOCK_MAP = 0x02, 0x70, 0xF0
_DESCRIPTOR_BYTES = 18
_ALL = BLOCK_BYTES
# Tags of descriptors. Free text may hold a serial number too.
_KEPT_DESCRIPTORS, _TEXTS = range(0xF7, 0xFE), (0xFE, 0xFF)
# Tags of a CTA extension's data blocks: sound, timings, colour, HDR and HDMI's abilities.
_KEPT_CTA, _VENDORS, _EXTENDED, _VENDORS_VIDEO = (1, 2, 4, 5), 3, 7, 1
_KEPT_EXTENDED = (0, 2, 5, 6, 7, 8, 0x0D, 0x0E, 0x0F, 0x13, 0x14, 0x22, 0x23, 0x2A, 0x78, 0x79)
# By a vendor's id: how much of its block is kept. These are HDMI's two, AMD, Dolby, HDR10+ and Microsoft,
# whose block goes on with a container id.
_KEPT_OF_VENDOR = {**dict.fromkeys(("030c00", "d85dc4", "1a0000", "46d000", "8b8490"), _ALL), "5c12ca": 5}
_VENDOR_ID_BYTES = 3
# Tags of DisplayID's blocks: timings, the panel and the interface. And where two others hold a serial number.
_KEPT_DISPLAY_ID = (*range(0x01, 0x0A), *range(0x0C, 0x12), 0x13, *range(0x21, 0x28), 0x2A, 0x2B, 0x2E)
_SERIAL_IN_DISPLAY_ID = {0x00: 5, 0x20: 5, 0x12: 18, 0x28: 18}
_CTA_IN_DISPLAY_ID = 0x81


def without_serial_numbers(data: bytes) -> bytes:
    """Turn the serial numbers into zeros, and also every part of a kind that is not listed here.

    A checksum that was right stays right, and one that was wrong stays as wrong as it was.
    """
    blocks = [data[start : start + BLOCK_BYTES] for start in range(0, len(data), BLOCK_BYTES)]
    return b"".join(_cleaned(block, is_base=number == 0) for number, block in enumerate(blocks))


def _cleaned(original: bytes, is_base: bool) -> bytes:
    block = bytearray(original.ljust(BLOCK_BYTES, b"\0"))
    if is_base:
        _blank(block, 12, 16)
        _clean_descriptors(block, 54)
    elif block[0] == _CTA:
        _clean_cta_blocks(block, 4, block[2])
        _blank(block, _clean_descriptors(block, block[2]) if block[2] >= 4 else 4, BLOCK_BYTES)
    elif block[0] == _DISPLAY_ID:
        _clean_display_id(block)
    elif block[0] != _BLOCK_MAP:
        _blank(block, 1, BLOCK_BYTES)
    block[-1] = (block[-1] + sum(original) - sum(block)) % 256
    return bytes(block[: len(original)])


def _blank(block: bytearray, start: int, end: int) -> None:
    end = min(end, BLOCK_BYTES - 1)
    block[start:end] = bytes(max(end - start, 0))


def _clean_descriptors(block: bytearray, first: int) -> int:
    """Return where they end."""
    starts = range(first, BLOCK_BYTES - _DESCRIPTOR_BYTES, _DESCRIPTOR_BYTES)
    for start in starts:
        if block[start : start + 2] != bytes(2) or block[start + 3] in _KEPT_DESCRIPTORS:
            continue  # the first is a timing
        _blank(block, start + 4, start + _DESCRIPTOR_BYTES)
        if block[start + 3] in _TEXTS:
            block[start + 5 : start + _DESCRIPTOR_BYTES] = b"0\n".ljust(13)
    return first + len(starts) * _DESCRIPTOR_BYTES


def _clean_cta_blocks(block: bytearray, start: int, end: int) -> None:
    while start < min(end, BLOCK_BYTES - 1):
        tag, payload, after = block[start] >> 5, start + 1, start + 1 + (block[start] & 31)
        if tag == _EXTENDED and block[payload] == _VENDORS_VIDEO:
            tag, payload = _VENDORS, payload + 1
        if tag == _VENDORS:
            vendor = block[payload : payload + _VENDOR_ID_BYTES].hex()
            _blank(block, payload + _KEPT_OF_VENDOR.get(vendor, _VENDOR_ID_BYTES), after)
        elif not (tag in _KEPT_CTA or (tag == _EXTENDED and block[payload] in _KEPT_EXTENDED)):
            _blank(block, payload + (tag == _EXTENDED), after)
        start = after


def _clean_display_id(block: bytearray) -> None:
    """Its section has a checksum of its own, just behind its blocks."""
    start, end = 5, min(5 + block[2], BLOCK_BYTES - 2)
    _blank(block, end + 1, BLOCK_BYTES)
    before = sum(block)
    while start + 3 <= end:
        tag, payload, after = block[start], start + 3, min(start + 3 + block[start + 2], end)
        if serial := _SERIAL_IN_DISPLAY_ID.get(tag):
            _blank(block, payload + serial, min(payload + serial + 4, after))
        elif tag == _CTA_IN_DISPLAY_ID:
            _clean_cta_blocks(block, payload, after)
        elif tag not in _KEPT_DISPLAY_ID:
            _blank(block, payload, after)
        start = after
    block[end] = (block[end] + before - sum(block)) % 256
