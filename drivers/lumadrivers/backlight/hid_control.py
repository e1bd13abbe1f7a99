"""The brightness of a USB Monitor Control Class display: one field of one feature report."""

from dataclasses import dataclass

from lumadrivers.backlight import Reading
from lumadrivers.backlight.claims import believed_most
from lumadrivers.backlight.hid_descriptor import MONITOR_CONTROL, Descriptor, Field
from lumadrivers.backlight.hid_transport import Reports
from lumadrivers.backlight.safety import HID_BRIGHTNESS
from lumadrivers.errors import NoAnswer

# Literally cd/cm², which would make a Studio Display's 600 cd/m² six million. Its makers mean cd/m².
_LUMINANCE_UNIT = 0x010000E1
_PLAUSIBLE_HIGH_NITS = (50, 10_000)
_EDID = 0x0080_0002

# For an UltraFine whose descriptor does not name its brightness.
ULTRAFINE = Descriptor((Field(MONITOR_CONTROL, HID_BRIGHTNESS, 0, 0, 16, 1, 400, 54_000, 0, 0),), {0: 7})


@dataclass(frozen=True)
class Identity:
    """What a USB monitor says of itself, to tell which connector it is on."""

    edid: bytes = b""
    model: str = ""
    serial: str = ""


def brightness_field(descriptor: Descriptor) -> Field | None:
    field = descriptor.monitor_field(HID_BRIGHTNESS)
    return field if field and field.bits <= 32 and 0 <= field.least < field.most < 2**field.bits else None


def reading(field: Field, value: int, highest: int) -> Reading:
    """Code 0 is the field's least value. `highest` is the highest value that has been read."""
    low_nits, high_nits = (end * 10.0**field.exponent for end in (field.least, field.most))
    absolute = (
        field.unit == _LUMINANCE_UNIT and _PLAUSIBLE_HIGH_NITS[0] <= high_nits <= _PLAUSIBLE_HIGH_NITS[1]
    )
    most = field.most if absolute or field.least else believed_most(field.most, highest)
    code = value - field.least if field.least <= value <= most else None
    return Reading(code, most - field.least, nits=(low_nits, high_nits) if absolute else None)


def get_report(reports: Reports, report: int, length: int, needed: int) -> bytes:
    data = reports.get(report, length)
    if len(data) < needed:
        raise NoAnswer("the monitor's USB report is cut short")
    return data.ljust(length, b"\0")


class ClassControl:
    """`keeps_rest` preserves the report's other fields. Apple's and LG's hold a fade time, sent as 0."""

    def __init__(self, descriptor: Descriptor, field: Field, keeps_rest: bool) -> None:
        self._descriptor = descriptor
        self._field = field
        self._keeps_rest = keeps_rest
        self._length = descriptor.report_bytes[field.report]
        self._mask = (2**field.bits - 1) << field.first_bit
        self._highest = 0

    def read(self, reports: Reports) -> Reading:
        value = (self._body(reports) & self._mask) >> self._field.first_bit
        self._highest = max(self._highest, value)
        return reading(self._field, value, self._highest)

    def write(self, reports: Reports, code: int) -> None:
        field = self._field
        rest = self._body(reports) & ~self._mask if self._keeps_rest else 0
        body = rest | min(code + field.least, field.most) << field.first_bit
        reports.set(bytes((field.report,)) + body.to_bytes(self._length - 1, "little"))

    def identify(self, reports: Reports) -> Identity:
        field = self._descriptor.monitor_field(_EDID)
        if field is None:
            return Identity()
        data = reports.get(field.report, self._descriptor.report_bytes[field.report])
        return Identity(edid=data[1 + field.first_bit // 8 :][: field.count])

    def _body(self, reports: Reports) -> int:
        field = self._field
        needed = self._length if self._keeps_rest else 1 + (field.first_bit + field.bits + 7) // 8
        return int.from_bytes(get_report(reports, field.report, self._length, needed)[1:], "little")
