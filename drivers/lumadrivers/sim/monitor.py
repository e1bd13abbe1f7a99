"""A monitor at the far end of an I2C bus: it speaks DDC/CI byte for byte, and knows the light it gives.

It shares no code with the driver, so that a mistake in one shows against the other. It needs only the
standard library, so that the system's Python can serve it through umockdev.
"""

import errno
import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from lumadrivers.sim.edid import make_edid
from lumadrivers.sim.faults import Fault, spoil

DDC_ADDRESS, EDID_ADDRESS = 0x37, 0x50
FACTORY_SHARE = 0.75
DEFAULT_VOLUME_SHARE = 0.5

_BRIGHTNESS, _CONTRAST, _INPUT, _VOLUME, _VERSION, _LG_INPUT = 0x10, 0x12, 0x60, 0x62, 0xDF, 0xF4
_LG_INPUTS = {0x90: 0x11, 0x91: 0x12, 0xD0: 0x0F, 0xD1: 0x10, 0xD2: 0x1B}
_REPLY_READY_S, _SLOW_REPLY_READY_S = 0.04, 0.13
_REVERT_S, _LATE_S = 1.0, 1.5
RESTART_S = 1.5
_ECO_SHARE = 0.8
_SRGB_SHARES = (0.2126, 0.7152, 0.0722)
_CAPABILITIES = "(prot(monitor)type(lcd)model(Simulated)cmds(01 02 03 0C E3 F3)vcp(10 12 {}DF)mccs_ver(2.1))"


def pixel_share(drive: Sequence[float], gamma: float) -> float:
    """The share of white's light in a pixel whose red, green and blue are driven to these shares of full."""
    return float(sum(share * level**gamma for share, level in zip(_SRGB_SHARES, drive, strict=True)))


@dataclass
class SimulatedMonitor:
    edid: bytes = field(default_factory=make_edid)
    low_nits: float = 40.0
    high_nits: float = 400.0
    gamma: float = 2.2
    max_code: int = 100
    code: int = 50
    true_codes: tuple[int, int] | None = None  # its light spans these, and a Set beyond them is clamped
    vcp: int = 0x10  # the one that is its brightness
    black: int | None = None  # its black level, which is then what 0x10 sets
    idle_codes: dict[str, int] = field(default_factory=dict)  # by VCP code in hex: values that do nothing
    unlisted_codes: Sequence[int] = ()  # VCP codes that its capabilities leave out
    bend: float = 1.0  # the exponent of the backlight's light against its code
    inputs: Sequence[int] = (0x0F, 0x11, 0x12)  # that it lists. A Set of any other damages it
    unlisted_inputs: Sequence[int] = ()  # that it has all the same
    own_input: int = 0x11  # that this computer is on
    input: int = 0x11
    volume: int | None = 40
    max_volume: int = 100
    contrast: int | None = 75  # at three quarters of its maximum, white is as `low_nits` and `high_nits` say
    max_contrast: int = 100
    version: int = 0x0201  # of MCCS
    claims: dict[str, int] = field(default_factory=dict)  # by VCP code in hex: the maximum that it gives
    stuck: dict[str, int] = field(default_factory=dict)  # likewise, the value that it always gives
    faults: list[str] = field(default_factory=list)
    clock: Callable[[], float] = time.monotonic

    asleep: bool = False
    failing_edid_reads: int = 0  # so many of the next ones end in an I/O error
    menu_open: bool = False  # any DDC/CI message closes it
    damaged: bool = False
    capabilities_reads: int = 0
    restarts: int = 0  # during each of which it is unplugged, which is for the simulation's owner to show
    transfers: int = 0  # at the DDC/CI address, whatever came of them
    edid_reads: int = 0  # each of which can make the pointer stutter
    disturbances: int = 0  # transfers while it slept, which wake some monitors
    sets: list[tuple[int, int]] = field(default_factory=list)  # each Set received: VCP code and value
    loudest: float = 0.0  # that any Set has made it

    _edid_offset: int = 0
    _bytes: bytes = b""  # of a message that comes byte by byte
    _reply: bytes | None = b""  # the payload that the next read gets; None for an I/O error
    _replies: int = 0
    _asked_s: float = 0.0
    _mute_until_s: float = -math.inf
    _register: int | None = None  # a value that was set and is not in force
    _revert: tuple[float, int] | None = None
    _restarted_s: float = -math.inf
    _earlier_answer: bytes | None = None
    _replaced: list[tuple[float, int]] = field(default_factory=list)  # when a Set replaced which code
    _volumes: list[tuple[float, int]] = field(default_factory=list)  # and which volume

    @property
    def restarting(self) -> bool:
        return self.clock() - self._restarted_s < RESTART_S

    @property
    def loudness(self) -> float:
        """What its speakers play, in percent."""
        if Fault.RESERVED_VOLUMES in self.faults and self.volume in (0, 0xFF):
            return 0.0 if self.volume else 100 * DEFAULT_VOLUME_SHARE
        return 100 * (self.volume or 0) / self.max_volume

    def light_nits(self, drive: Sequence[float] = (1.0, 1.0, 1.0)) -> float:
        self._pass_time()
        if self.code == 0 and Fault.OFF_AT_0 in self.faults:
            return 0.0
        least, most = self.true_codes or (0, self.max_code)
        steps = most - self.code if Fault.BACKWARDS in self.faults else self.code - least
        share = math.pow(max(steps, 0) / (most - least), self.bend)
        backlight_nits = self.low_nits + (self.high_nits - self.low_nits) * share
        eco = _ECO_SHARE if Fault.ECO_UNTIL_SET in self.faults else 1.0
        gain = 1.0 if self.contrast is None else 1 - FACTORY_SHARE + self.contrast / self.max_contrast
        return backlight_nits * eco * gain * pixel_share(drive, self.gamma)

    def wake(self, mute_s: float = 0.0, forgetful: bool = False) -> None:
        """After sleep or plugging, it can be slow to answer, and be back at its factory brightness."""
        self.asleep, self._mute_until_s = False, self.clock() + mute_s
        if forgetful:
            self.code = round(FACTORY_SHARE * self.max_code)

    def switch_hdr(self, on: bool) -> None:
        self.faults = [fault for fault in self.faults if fault != Fault.HDR] + [Fault.HDR] * on
        self.code = self.max_code if on else round(FACTORY_SHARE * self.max_code)

    def write(self, address: int, data: bytes) -> None:
        if address == EDID_ADDRESS and self.edid:
            self._edid_offset = data[0] if data else 0
            return
        self._acknowledge(address)
        if Fault.BYTEWISE in self.faults:
            if len(data) > 1:
                raise _error(errno.ENXIO)
            data = self._bytes = self._bytes + data
            if len(data) < 2 or len(data) < 3 + (data[1] & 0x7F):
                return
            self._bytes = b""
        if len(data) < 4 or data[1] != 0x80 + len(data) - 3 or _xor(data, 0x6E):
            return
        if data[0] == 0x51:
            self._reply, self._asked_s = self._answer(data[2], data[3:-1]), self.clock()
        elif data[0] == 0x50 and data[2] == 0x03 and len(data) == 7:
            self._set_as_lg(data[3], int.from_bytes(data[4:6], "big"))

    def read(self, address: int, length: int) -> bytes:
        if address == EDID_ADDRESS and self.edid:
            self.edid_reads += 1
            if self.failing_edid_reads:
                self.failing_edid_reads -= 1
                raise _error(errno.EIO)
            start, self._edid_offset = self._edid_offset, (self._edid_offset + length) % 256
            return self.edid[start : start + length].ljust(length, b"\xff")
        self._acknowledge(address)
        payload: bytes | None = b""  # the null message: nothing to say yet
        if self.clock() - self._asked_s >= (
            _SLOW_REPLY_READY_S if Fault.SLOW in self.faults else _REPLY_READY_S
        ):
            payload, self._reply = self._reply, b""
        if payload is None:
            raise _error(errno.EIO)
        message = bytes((0x6E, len(payload) | (0 if Fault.NO_LENGTH_FLAG in self.faults else 0x80))) + payload
        self._replies += 1
        return spoil(message + bytes((_xor(message, 0x50),)), self.faults, self._replies).ljust(
            length, b"\0"
        )[:length]

    def _acknowledge(self, address: int) -> None:
        if address != DDC_ADDRESS:
            raise _error(errno.ENXIO)
        self.transfers += 1
        self.disturbances += self.asleep
        if self.asleep or not self.edid or Fault.DEAD in self.faults or self.clock() < self._mute_until_s:
            raise _error(errno.ENXIO)
        if Fault.HEARS_SHOWN_INPUT_ONLY in self.faults and self.input != self.own_input:
            raise _error(errno.ENXIO)
        self.menu_open = False
        self._pass_time()

    def _restart_if(self, fault: Fault) -> bool:
        if restarts := fault in self.faults:
            self.restarts, self._restarted_s = self.restarts + 1, self.clock()
            self._mute_until_s = self.clock() + RESTART_S
        return restarts

    def _pass_time(self) -> None:
        if self._revert and self.clock() >= self._revert[0]:
            self.code, self._revert = self._revert[1], None

    def _answer(self, opcode: int, arguments: bytes) -> bytes | None:
        if opcode == 0x01 and len(arguments) == 1:
            self._restart_if(Fault.RESTARTS_ON_GET)
            answer, earlier = self._get(arguments[0]), self._earlier_answer
            self._earlier_answer = answer
            return earlier or answer if Fault.ONE_REPLY_BEHIND in self.faults else answer
        if opcode == 0x03 and len(arguments) == 3:
            self._set(arguments[0], int.from_bytes(arguments[1:], "big"))
        if opcode == 0x0C and Fault.NEEDS_SAVE in self.faults and self._register is not None:
            self.code = self._register
        if opcode == 0xF3 and len(arguments) == 2:
            offset = int.from_bytes(arguments, "big")
            self.capabilities_reads += offset == 0
            return b"\xe3" + arguments + self._capabilities()[offset : offset + 32]
        return b""

    def _capabilities(self) -> bytes:
        if Fault.BAD_CAPABILITIES in self.faults:
            return b"\xff\x00vcp(1"
        inputs = f"60({bytes(self.inputs).hex(' ').upper()}) " * bool(self.inputs)
        codes = {self.vcp, *(int(key, 16) for key in self.idle_codes)} - {_BRIGHTNESS, *self.unlisted_codes}
        others = "".join(f"{code:02X} " for code in sorted(codes))
        return _CAPABILITIES.format(others + inputs + "62 " * (self.volume is not None)).encode()

    def _get(self, vcp: int) -> bytes | None:
        features = {
            **{int(key, 16): (100, value) for key, value in self.idle_codes.items()},
            **({} if self.black is None else {_BRIGHTNESS: (100, self.black)}),
            self.vcp: (self.max_code, self._shown()),
            **({} if self.contrast is None else {_CONTRAST: (self.max_contrast, self.contrast)}),
            _VERSION: (0xFFFF, self.version),
            **({_INPUT: (0, 0x0F00 | self.input)} if self.input else {}),
            **({} if self.volume is None else {_VOLUME: (self.max_volume, self._shown_volume(self.volume))}),
        }
        if vcp in features:
            (most, value), key = features[vcp], f"{vcp:02x}"
            value |= 0xFF00 * (Fault.JUNK_HIGH_BYTE in self.faults and vcp != _VERSION)
            return _get_reply(vcp, self.claims.get(key, most), self.stuck.get(key, value))
        denials = {
            Fault.UNSUPPORTED_AS_NULL: b"",
            Fault.UNSUPPORTED_AS_ZERO: _get_reply(vcp, 0, 0),
            Fault.UNSUPPORTED_AS_EIO: None,
            Fault.UNSUPPORTED_AS_GARBAGE: b"\x9c\x41\x07\xe2\x00\x13",
            Fault.UNSUPPORTED_AS_100: _get_reply(vcp, 100, 100),
            Fault.UNSUPPORTED_AS_FFFF: _get_reply(vcp, 0xFFFF, 0),
        }
        return next(
            (denials[fault] for fault in denials if fault in self.faults), _get_reply(vcp, 0, 0, result=1)
        )

    def _shown_volume(self, volume: int) -> int:
        earlier = (value for at_s, value in self._volumes if self.clock() - at_s < _LATE_S)
        return next(earlier, volume) if Fault.READS_LATE in self.faults else volume

    def _shown(self) -> int:
        self._replaced = [each for each in self._replaced if self.clock() - each[0] < _LATE_S]
        readings = {
            Fault.READS_LATE: self._replaced[0][1] if self._replaced else self.code,
            Fault.READS_50: 50,
            Fault.READS_255: 255,
            Fault.READS_0: 0,
            Fault.READS_31_STEPS: self.code * 31 // self.max_code,
            Fault.NO_EFFECT: self.code if self._register is None else self._register,
        }
        return next((readings[fault] for fault in readings if fault in self.faults), self.code)

    def _set(self, vcp: int, value: int) -> None:
        self.sets.append((vcp, value))
        self.damaged |= Fault.DAMAGED_BY_SET in self.faults
        self.faults = [fault for fault in self.faults if fault != Fault.ECO_UNTIL_SET]
        if self._restart_if(Fault.RESTARTS_ON_SET):
            return
        if vcp == _INPUT and Fault.LG_INPUT not in self.faults:
            self._show(value)
        if vcp == _VOLUME and self.volume is not None and Fault.LOCKED not in self.faults:
            self._volumes.append((self.clock(), self.volume))
            self._play(value)
        if vcp == _CONTRAST and self.contrast is not None and Fault.LOCKED not in self.faults:
            self.contrast = min(value, self.max_contrast)
        if vcp == _BRIGHTNESS and self.black is not None:
            self.black = min(value, 100)
        if f"{vcp:02x}" in self.idle_codes:
            self.idle_codes = self.idle_codes | {f"{vcp:02x}": value}
        if vcp != self.vcp or Fault.LOCKED in self.faults or Fault.HDR in self.faults:
            return
        least, most = self.true_codes or (0, self.max_code)
        value = min(max(round(value, -1) if Fault.STEPS_OF_10 in self.faults else value, least), most)
        self._replaced.append((self.clock(), self.code))
        if Fault.REVERTS in self.faults:
            self._revert = self.clock() + _REVERT_S, self._revert[1] if self._revert else self.code
        if Fault.NO_EFFECT in self.faults or Fault.NEEDS_SAVE in self.faults:
            self._register = value
        else:
            self.code = value

    def _play(self, value: int) -> None:
        if value == 0 and Fault.DEFAULT_VOLUME_AT_0 in self.faults:
            value = round(DEFAULT_VOLUME_SHARE * self.max_volume)
        mutes = value == 0xFF and Fault.RESERVED_VOLUMES in self.faults
        self.volume = value if mutes else min(value, self.max_volume)
        self.loudest = max(self.loudest, self.loudness)

    def _set_as_lg(self, vcp: int, value: int) -> None:
        self.sets.append((vcp, value))
        if vcp == _LG_INPUT and Fault.LG_INPUT in self.faults:
            self._show(_LG_INPUTS.get(value, 0))
        else:
            self.damaged = True

    def _show(self, code: int) -> None:
        if code in (*self.inputs, *self.unlisted_inputs):
            self.input = code
        else:
            self.damaged = True


def _get_reply(vcp: int, most: int, present: int, result: int = 0) -> bytes:
    return bytes((0x02, result, vcp, 0)) + most.to_bytes(2, "big") + present.to_bytes(2, "big")


def _error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


def _xor(data: bytes, start: int) -> int:
    for byte in data:
        start ^= byte
    return start
