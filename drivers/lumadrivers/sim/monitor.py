"""A monitor at the far end of an I2C bus: it speaks DDC/CI byte for byte, and knows the light it gives.

It shares no code with the driver, so that a mistake in one shows against the other. It needs only the
standard library, so that the system's Python can serve it through umockdev.
"""

import errno
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from lumadrivers.sim.edid import make_edid

DDC_ADDRESS, EDID_ADDRESS = 0x37, 0x50

_BRIGHTNESS, _CONTRAST, _VERSION = 0x10, 0x12, 0xDF
_REPLY_READY_S = 0.04
_SRGB_SHARES = (0.2126, 0.7152, 0.0722)
_CAPABILITIES = b"(prot(monitor)type(lcd)model(Simulated)cmds(01 02 03 0C E3 F3)vcp(10 12 DF)mccs_ver(2.1))"


@dataclass
class SimulatedMonitor:
    edid: bytes = field(default_factory=make_edid)
    low_nits: float = 40.0
    high_nits: float = 400.0
    gamma: float = 2.2
    max_code: int = 100
    code: int = 50
    clock: Callable[[], float] = time.monotonic

    transfers: int = 0  # at the DDC/CI address, whatever came of them
    sets: list[tuple[int, int]] = field(default_factory=list)  # each Set received: VCP code and value

    _edid_offset: int = 0
    _reply: bytes = b""  # the payload that the next read gets
    _asked_s: float = 0.0

    def light_nits(self, drive: Sequence[float] = (1.0, 1.0, 1.0)) -> float:
        """The luminance of a pixel whose red, green and blue are driven to these shares of full scale."""
        backlight_nits = self.low_nits + (self.high_nits - self.low_nits) * self.code / self.max_code
        shares = (share * level**self.gamma for share, level in zip(_SRGB_SHARES, drive, strict=True))
        return backlight_nits * float(sum(shares))

    def write(self, address: int, data: bytes) -> None:
        if address == EDID_ADDRESS:
            self._edid_offset = data[0] if data else 0
            return
        self._acknowledge(address)
        if len(data) >= 4 and data[0] == 0x51 and data[1] == 0x80 + len(data) - 3 and _xor(data, 0x6E) == 0:
            self._reply, self._asked_s = self._answer(data[2], data[3:-1]), self.clock()

    def read(self, address: int, length: int) -> bytes:
        if address == EDID_ADDRESS:
            start, self._edid_offset = self._edid_offset, (self._edid_offset + length) % 256
            return self.edid[start : start + length].ljust(length, b"\xff")
        self._acknowledge(address)
        payload = b""  # the null message: nothing to say yet
        if self.clock() - self._asked_s >= _REPLY_READY_S:
            payload, self._reply = self._reply, b""
        message = bytes((0x6E, 0x80 | len(payload))) + payload
        return (message + bytes((_xor(message, 0x50),))).ljust(length, b"\0")[:length]

    def _acknowledge(self, address: int) -> None:
        if address != DDC_ADDRESS:
            raise OSError(errno.ENXIO, "No such device or address")
        self.transfers += 1

    def _answer(self, opcode: int, arguments: bytes) -> bytes:
        if opcode == 0x01 and len(arguments) == 1:
            return self._get(arguments[0])
        if opcode == 0x03 and len(arguments) == 3:
            self._set(arguments[0], int.from_bytes(arguments[1:], "big"))
        if opcode == 0xF3 and len(arguments) == 2:
            offset = int.from_bytes(arguments, "big")
            return b"\xe3" + arguments + _CAPABILITIES[offset : offset + 32]
        return b""

    def _get(self, vcp: int) -> bytes:
        features = {_BRIGHTNESS: (self.max_code, self.code), _CONTRAST: (100, 75), _VERSION: (0xFFFF, 0x0201)}
        most, present = features.get(vcp, (0, 0))
        return (
            bytes((0x02, vcp not in features, vcp, 0)) + most.to_bytes(2, "big") + present.to_bytes(2, "big")
        )

    def _set(self, vcp: int, value: int) -> None:
        self.sets.append((vcp, value))
        if vcp == _BRIGHTNESS:
            self.code = min(value, self.max_code)


def _xor(data: bytes, start: int) -> int:
    for byte in data:
        start ^= byte
    return start
