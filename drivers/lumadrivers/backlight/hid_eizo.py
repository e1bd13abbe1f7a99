"""The brightness of an EIZO FlexScan, through its tunnel on vendor page 0xFF30. Numbers are little-endian.

The reports, by their usage on that page:

- 1 holds a second descriptor, which has the range. It is set to zeros, and then read in pieces.
- 2 and 3 write and read a value. Their fields are the page, the usage, the counter and the value.
- 6 holds a session counter.
- 7 holds the outcome. Another counter there means that another program came between.
- 8 holds the serial number and the model.
"""

import struct

from lumadrivers.backlight import Reading, hid_control, hid_descriptor
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.backlight.hid_descriptor import Descriptor, Field
from lumadrivers.backlight.hid_transport import Reports
from lumadrivers.backlight.safety import TUNNELLED_USAGES
from lumadrivers.errors import Busy, Locked, NoAnswer, Unsupported

_DESCRIPTOR, _WRITE, _READ, _COUNTER, _OUTCOME, _NAMEPLATE = (0xFF30_0000 + n for n in (1, 2, 3, 6, 7, 8))
_LEAST_BYTES = {_DESCRIPTOR: 6, _WRITE: 11, _READ: 11, _COUNTER: 3, _OUTCOME: 8, _NAMEPLATE: 25}
_HEADER = struct.Struct("<HHH")  # page, usage, session counter
_TRIES = 3


def tunnel_reports(descriptor: Descriptor) -> dict[int, tuple[int, int]] | None:
    """The id and length of each of the tunnel's reports, or None if this is no tunnel."""
    reports = {}
    for usage, least_bytes in _LEAST_BYTES.items():
        field = descriptor.monitor_field(usage)
        if field is None or descriptor.report_bytes[field.report] < least_bytes:
            return None
        reports[usage] = field.report, descriptor.report_bytes[field.report]
    return reports


class EizoControl:
    def __init__(self, tunnel: dict[int, tuple[int, int]]) -> None:
        self._tunnel = tunnel
        self._field: Field | None = None

    def read(self, reports: Reports) -> Reading:
        field = self._brightness(reports)
        value = self._pass(reports, _READ, field.usage, b"")[: (field.bits + 7) // 8]
        return hid_control.reading(field, int.from_bytes(value, "little"), highest=field.most)

    def write(self, reports: Reports, code: int) -> None:
        field = self._brightness(reports)
        self._pass(reports, _WRITE, field.usage, min(code + field.least, field.most).to_bytes(4, "little"))

    def identify(self, reports: Reports) -> Identity:
        nameplate = self._get(reports, _NAMEPLATE).decode("ascii", errors="replace")
        return Identity(serial=nameplate[:8].strip(" \0"), model=nameplate[8:].strip(" \0"))

    def _pass(self, reports: Reports, direction: int, usage: int, value: bytes) -> bytes:
        if usage not in TUNNELLED_USAGES:
            raise Unsupported(f"usage {usage:#010x} is not one that lumad uses")
        for _ in range(_TRIES):
            header = _HEADER.pack(
                usage >> 16, usage & 0xFFFF, int.from_bytes(self._get(reports, _COUNTER)[:2], "little")
            )
            self._set(reports, direction, header + value)
            answer = self._get(reports, _READ) if direction == _READ else header
            outcome = self._get(reports, _OUTCOME)
            if not outcome.startswith(header):
                continue  # another program came between
            if outcome[_HEADER.size] and direction == _WRITE:
                raise Locked(
                    "the monitor refuses brightness writes", "choose a picture mode that allows them"
                )
            if outcome[_HEADER.size]:
                raise NoAnswer("the monitor refuses to tell its brightness")
            return answer[_HEADER.size :]
        raise Busy("another program keeps talking to the monitor over USB")

    def _brightness(self, reports: Reports) -> Field:
        """The range is in a second descriptor, which comes through the tunnel in pieces."""
        if self._field is None:
            self._set(reports, _DESCRIPTOR, b"")  # rewinds
            data, total = b"", 1
            while len(data) < total:
                piece = self._get(reports, _DESCRIPTOR)
                offset, total = struct.unpack_from("<HH", piece)
                if offset != len(data) or total > hid_descriptor.MOST_BYTES:
                    raise NoAnswer("the monitor's list of controls is corrupt")
                data += piece[4:]
            self._field = hid_control.brightness_field(hid_descriptor.parse(data[:total]))
        if self._field is None:
            raise Unsupported("the monitor has no brightness control over USB")
        return self._field

    def _get(self, reports: Reports, usage: int) -> bytes:
        report, length = self._tunnel[usage]
        return hid_control.get_report(reports, report, length, _LEAST_BYTES[usage])[1:]

    def _set(self, reports: Reports, usage: int, body: bytes) -> None:
        report, length = self._tunnel[usage]
        reports.set((bytes((report,)) + body).ljust(length, b"\0"))
