"""USB monitors that answer HID feature reports. They share no code with the drivers, and need no library."""

import errno
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field

from lumadrivers.sim.monitor import pixel_share


@dataclass
class _Panel:
    value: int
    least: int
    most: int
    low_nits: float
    high_nits: float
    descriptor: bytes = b""  # for a host that asks over USB
    values: list[int] = field(default_factory=list)  # each brightness that was set

    def light_nits(self, drive: Sequence[float] = (1.0, 1.0, 1.0)) -> float:
        share = (self.value - self.least) / (self.most - self.least)
        return (self.low_nits + (self.high_nits - self.low_nits) * share) * pixel_share(drive, 2.2)

    def _take(self, value: int) -> None:
        if self.least <= value <= self.most:
            self.value = value
            self.values.append(value)


@dataclass
class SimulatedHidMonitor(_Panel):
    """Its report is the id, `before`, the brightness in `width` bytes, and `after`."""

    report: int = 1
    before: list[int] = field(default_factory=list)
    width: int = 4
    after: list[int] = field(default_factory=lambda: [0, 0])
    other_reports: dict[str, bytes] = field(default_factory=dict)  # by id

    def get_feature(self, report: int) -> bytes:
        if report == self.report:
            return bytes((report, *self.before, *self.value.to_bytes(self.width, "little"), *self.after))
        if str(report) not in self.other_reports:
            raise OSError(errno.EPIPE, "Broken pipe")
        return bytes((report,)) + self.other_reports[str(report)]

    def set_feature(self, data: bytes) -> None:
        if data[0] != self.report or len(data) != len(self.get_feature(self.report)):
            raise OSError(errno.EPIPE, "Broken pipe")
        start, end = 1 + len(self.before), 1 + len(self.before) + self.width
        self.before, self.after = list(data[1:start]), list(data[end:])
        self._take(int.from_bytes(data[start:end], "little"))


@dataclass
class SimulatedEizo(_Panel):
    secondary: bytes = b""
    serial: str = "00000000"
    model: str = "EV2760"
    refuses: bool = False  # as in a picture mode that fixes the brightness
    interruptions: int = 0  # how many more operations another program will come in the middle of
    usages: list[int] = field(default_factory=list)  # each that came through the tunnel

    _offset: int = 0
    _counter: int = 0
    _header: bytes = bytes(6)
    _result: int = 0

    def get_feature(self, report: int) -> bytes:
        if report == 1:
            start, self._offset = self._offset, self._offset + 512
            body = struct.pack("<HH512s", start, len(self.secondary), self.secondary[start:])
        elif report == 3:
            body = self._header + struct.pack("<H30x", self.value)
        elif report == 6:
            self._counter = self._counter % 0x7FFF + 1
            body = struct.pack("<H", self._counter)
        elif report == 7:
            body = self._header + bytes((self._result,))
        elif report == 8:
            body = f"{self.serial:8}{self.model:16}".encode()
        else:
            raise OSError(errno.EPIPE, "Broken pipe")
        return bytes((report,)) + body

    def set_feature(self, data: bytes) -> None:
        if data == b"\x01" + bytes(516):
            self._offset = 0
            return
        if data[0] not in (2, 3) or len(data) != 39:
            raise OSError(errno.EPIPE, "Broken pipe")
        page, usage, counter, value = struct.unpack_from("<4H", data, 1)
        self.usages.append(page << 16 | usage)
        if self.interruptions:
            self.interruptions -= 1
            self._counter += 1
        self._header = struct.pack("<3H", page, usage, self._counter)
        self._result = (page, usage) != (0x82, 0x10) or (data[0] == 2 and self.refuses)
        if data[0] == 2 and counter == self._counter and not self._result:
            self._take(value)
