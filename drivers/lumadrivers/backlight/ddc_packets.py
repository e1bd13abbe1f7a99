"""DDC/CI messages, as the bytes that follow the I2C address. See docs/ddc.md."""

import struct
from functools import reduce
from operator import xor

from lumadrivers.backlight.safety import INPUT, LG_INPUT, WRITABLE_VCP_CODES
from lumadrivers.errors import NoAnswer, Unsupported

ADDRESS = 0x37
_MOST_LEADING_BYTES = 4  # some monitors send their first byte twice, some their first four
REPLY_BYTES = 11 + _MOST_LEADING_BYTES
FRAGMENT_BYTES = 38 + _MOST_LEADING_BYTES

_MONITOR, _HOST, _HOST_IN_REPLY_CHECKSUM = 0x6E, 0x51, 0x50
_HOST_FOR_LG = 0x50
_GET, _GET_REPLY, _SET = 0x01, 0x02, 0x03
_CAPABILITIES, _FRAGMENT = 0xF3, 0xE3


def get_request(vcp: int) -> bytes:
    return _request(bytes((_GET, vcp)))


def set_request(vcp: int, value: int) -> bytes:
    if vcp not in WRITABLE_VCP_CODES:
        raise Unsupported(f"VCP code {vcp:#04x} is not one that lumad writes")
    return _request(struct.pack(">BBH", _SET, vcp, value))


def lg_input_request(value: int) -> bytes:
    return _request(struct.pack(">BBH", _SET, LG_INPUT, value), _HOST_FOR_LG)


def capabilities_request(offset: int) -> bytes:
    return _request(struct.pack(">BH", _CAPABILITIES, offset))


class NullReply(NoAnswer):
    """The monitor has nothing to say yet."""


class WrongChecksum(NoAnswer):
    """The reply has the right form, but its checksum does not vouch for this `answer`."""

    def __init__(self, answer: tuple[int, int]) -> None:
        super().__init__("the reply is corrupt")
        self.answer = answer


def parse_get_reply(data: bytes, vcp: int) -> tuple[int, int]:
    """The value and its maximum. Raises NoAnswer for what is worth asking again, Unsupported for a no."""
    if (payload := _first_payload(data)) is None:
        if data[:5] == bytes((_MONITOR, 0x88, _GET_REPLY, 0, vcp)) and any(data[6:8]) and len(data) > 10:
            most, value = struct.unpack_from(">HH", data, 6)
            raise WrongChecksum((value, most))
        raise NoAnswer("the reply is corrupt")
    if not payload:
        raise NullReply("the monitor says that it is busy")
    if len(payload) != 8 or payload[0] != _GET_REPLY or payload[2] != vcp:
        raise NoAnswer("the reply is to another question")
    most, value = struct.unpack_from(">HH", payload, 4)
    if payload[1] != 0 or (most == 0 and vcp != INPUT):  # an input is no quantity, and needs no maximum
        raise Unsupported("the monitor has no brightness control over DDC/CI")
    return value, most


def parse_fragment(data: bytes, offset: int) -> bytes:
    """The capabilities text from this offset on, of which a reply holds up to 32 bytes. Empty at its end."""
    if (payload := _first_payload(data)) is None:
        raise NoAnswer("the reply is corrupt")
    if not payload:
        raise NullReply("the monitor says that it is busy")
    if payload[:3] != struct.pack(">BH", _FRAGMENT, offset):
        raise NoAnswer("the reply is to another question")
    return payload[3:]


def _first_payload(data: bytes) -> bytes | None:
    payloads = (_payload(data[start:]) for start in range(_MOST_LEADING_BYTES + 1))
    return next((each for each in payloads if each is not None), None)


def _payload(data: bytes) -> bytes | None:
    if len(data) < 3 or data[0] != _MONITOR:
        return None
    end = 2 + (data[1] & 0x7F)  # not every monitor sets the top bit
    sound = end < len(data) and reduce(xor, data[:end], _HOST_IN_REPLY_CHECKSUM) == data[end]
    return data[2:end] if sound else None


def _request(payload: bytes, source: int = _HOST) -> bytes:
    message = bytes((source, 0x80 | len(payload))) + payload
    return message + bytes((reduce(xor, message, _MONITOR),))
