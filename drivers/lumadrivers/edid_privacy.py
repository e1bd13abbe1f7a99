"""Takes all that names one unit out of an EDID, so that it can go into a bug report."""

from lumadrivers.edid import BLOCK_BYTES

_CTA, _DISPLAY_ID, _BLOCK_MAP = 0x02, 0x70, 0xF0
_SERIAL_TEXT, _MAKERS_OWN = 0xFF, range(0x10)  # tags of descriptors
_DESCRIPTOR_BYTES = 18
_MICROSOFT = bytes.fromhex("5c12ca")  # its vendor block holds a container id, which is unique
_CTA_IN_DISPLAY_ID = 0x81
# By a DisplayID block's tag: the bytes of its payload that hold a serial number or a container id.
_DISPLAY_ID_SECRETS = {
    **dict.fromkeys((0x00, 0x20), range(5, 9)),  # product identification
    **dict.fromkeys((0x12, 0x28), range(18, 22)),  # tiled topology
    **dict.fromkeys((0x0A, 0x29), range(BLOCK_BYTES)),  # serial number, container id
}


def without_serial_numbers(data: bytes) -> bytes:
    """Turn the serial numbers into zeros, and also any extension of a kind that is not known here.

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
        _clean_descriptors(block, max(block[2], 4))
    elif block[0] == _DISPLAY_ID:
        _clean_display_id(block)
    elif block[0] != _BLOCK_MAP:
        _blank(block, 1, BLOCK_BYTES)
    block[-1] = (block[-1] + sum(original) - sum(block)) % 256
    return bytes(block[: len(original)])


def _blank(block: bytearray, start: int, end: int) -> None:
    end = min(end, BLOCK_BYTES - 1)
    block[start:end] = bytes(max(end - start, 0))


def _clean_descriptors(block: bytearray, first: int) -> None:
    for start in range(first, BLOCK_BYTES - _DESCRIPTOR_BYTES, _DESCRIPTOR_BYTES):
        if block[start : start + 3] == bytes(3) and block[start + 3] == _SERIAL_TEXT:
            block[start + 5 : start + _DESCRIPTOR_BYTES] = b"0\n".ljust(13)
        elif block[start : start + 3] == bytes(3) and block[start + 3] in _MAKERS_OWN:
            _blank(block, start + 5, start + _DESCRIPTOR_BYTES)


def _clean_cta_blocks(block: bytearray, start: int, end: int) -> None:
    while start < min(end, BLOCK_BYTES - 1):
        tag, length = block[start] >> 5, block[start] & 31
        if tag == 3 and block[start + 1 : start + 4] == _MICROSOFT:
            _blank(block, start + 6, start + 1 + length)
        start += 1 + length


def _clean_display_id(block: bytearray) -> None:
    """Its section has a checksum of its own, just behind its blocks."""
    start, end, before = 5, min(5 + block[2], BLOCK_BYTES - 2), sum(block)
    while start + 3 <= end:
        tag, payload, after = block[start], start + 3, min(start + 3 + block[start + 2], end)
        if secret := _DISPLAY_ID_SECRETS.get(tag):
            _blank(block, payload + secret.start, min(payload + secret.stop, after))
        elif tag == _CTA_IN_DISPLAY_ID:
            _clean_cta_blocks(block, payload, after)
        start = after
    block[end] = (block[end] + before - sum(block)) % 256
