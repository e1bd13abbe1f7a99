"""DDC/CI messages, as the bytes that follow the I2C address. See docs/ddc.md."""

import struct
from functools import reduce
from operator import xor

from lumadrivers.backlight import Reading
from lumadrivers.backlight.safety import WRITABLE_VCP_CODES
from lumadrivers.errors import NoAnswer, Unsupported

ADDRESS = 0x37
REPLY_BYTES = 11

_MONITOR, _HOST, _HOST_IN_REPLY_CHECKSUM = 0x6E, 0x51, 0x50
_GET, _GET_REPLY, _SET = 0x01, 0x02, 0x03


def get_request(vcp: int) -> bytes:
    return _request(bytes((_GET, vcp)))


def set_request(vcp: int, value: int) -> bytes:
    if vcp not in WRITABLE_VCP_CODES:
        raise Unsupported(f"VCP code {vcp:#04x} is not one that lumad writes")
    return _request(struct.pack(">BBH", _SET, vcp, value))


def parse_get_reply(data: bytes, vcp: int) -> Reading:
    """Raises NoAnswer for anything worth asking again, and Unsupported for a plain no."""
    if len(data) < 3 or data[0] != _MONITOR:
        raise NoAnswer("the reply is not DDC/CI")
    end = 2 + (data[1] & 0x7F)
    if end >= len(data) or reduce(xor, data[:end], _HOST_IN_REPLY_CHECKSUM) != data[end]:
        raise NoAnswer("the reply is corrupt")
    payload = data[2:end]
    if not payload:
        raise NoAnswer("the monitor says that it is busy")
    if len(payload) != 8 or payload[0] != _GET_REPLY or payload[2] != vcp:
        raise NoAnswer("the reply is to another question")
    max_code, code = struct.unpack_from(">HH", payload, 4)
    if payload[1] != 0 or max_code == 0:
        raise Unsupported("the monitor has no brightness control over DDC/CI")
    return Reading(code, max_code)


def _request(payload: bytes) -> bytes:
    message = bytes((_HOST, 0x80 | len(payload))) + payload
    return message + bytes((reduce(xor, message, _MONITOR),))
