"""The feature reports that a HID report descriptor declares."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

MONITOR_CONTROL = 0x0080_0001
MOST_BYTES = 4096  # of a descriptor, and of a report

_FEATURE, _COLLECTION, _END_COLLECTION, _MAIN_ITEMS = 0xB0, 0xA0, 0xC0, (0x80, 0x90, 0xA0, 0xB0, 0xC0)
_PAGE, _LEAST, _MOST, _EXPONENT, _UNIT = 0x04, 0x14, 0x24, 0x54, 0x64
_SIZE, _REPORT, _COUNT = 0x74, 0x84, 0x94
_PUSH, _POP = 0xA4, 0xB4
_USAGE, _FIRST_USAGE, _LAST_USAGE = 0x08, 0x18, 0x28
_LONG_ITEM = 0xFE
_CONSTANT = 1
_MOST_USAGES = 256  # of one item: so that no descriptor can take long to read


@dataclass(frozen=True)
class Field:
    """Usages are the page and the id in one 32-bit number."""

    application: int
    usage: int
    report: int
    first_bit: int  # counted from after the report's id
    bits: int
    count: int  # of the values in a row that have this usage
    least: int
    most: int
    unit: int
    exponent: int


@dataclass(frozen=True)
class Descriptor:
    fields: tuple[Field, ...]
    report_bytes: dict[int, int]  # by report id, with the id's own byte, which an unnumbered one has as 0

    def monitor_field(self, usage: int) -> Field | None:
        found = (
            field for field in self.fields if (field.application, field.usage) == (MONITOR_CONTROL, usage)
        )
        return next((field for field in found if self.report_bytes[field.report] <= MOST_BYTES), None)


def parse(data: bytes) -> Descriptor:
    """A descriptor that is cut short gives what is whole of it."""
    state: dict[int, bytes] = {}
    pushed: list[dict[int, bytes]] = []
    usages: list[int] = []
    collections: list[int] = []
    fields: list[Field] = []
    bits: Counter[int] = Counter()
    for tag, value in _items(data[:MOST_BYTES]):
        usage = _unsigned(value) | (_unsigned(state.get(_PAGE, b"")) << 16 if len(value) < 4 else 0)
        if tag in (_USAGE, _FIRST_USAGE):
            usages.append(usage)
        elif tag == _LAST_USAGE and usages:
            usages += range(usages[-1] + 1, min(usage, usages[-1] + _MOST_USAGES) + 1)
        elif tag == _PUSH:
            pushed.append(dict(state))
        elif tag == _POP and pushed:
            state = pushed.pop()
        elif tag == _COLLECTION:
            collections.append(usages[0] if usages else 0)
        elif tag == _END_COLLECTION:
            del collections[-1:]
        elif tag == _FEATURE:
            report, size, count = (_unsigned(state.get(key, b"")) for key in (_REPORT, _SIZE, _COUNT))
            if collections and report < 256 and not _unsigned(value) & _CONSTANT:
                fields += _fields(state, collections[0], usages[: min(count, _MOST_USAGES)], bits[report])
            bits[report] += size * count
        else:
            state[tag] = value
        if tag in _MAIN_ITEMS:
            usages = []
    return Descriptor(tuple(fields), {report: 1 + (total + 7) // 8 for report, total in bits.items()})


def _fields(state: dict[int, bytes], application: int, usages: list[int], first_bit: int) -> Iterator[Field]:
    report, size, count, unit = (_unsigned(state.get(key, b"")) for key in (_REPORT, _SIZE, _COUNT, _UNIT))
    least = int.from_bytes(state.get(_LEAST, b""), "little", signed=True)
    most = int.from_bytes(state.get(_MOST, b""), "little", signed=least < 0)
    exponent = (_unsigned(state.get(_EXPONENT, b"")) & 15 ^ 8) - 8  # a signed nibble
    for index, usage in enumerate(usages):
        repeats = count - index if index == len(usages) - 1 else 1  # the last usage covers the rest
        yield Field(
            application, usage, report, first_bit + index * size, size, repeats, least, most, unit, exponent
        )


def _items(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(data):
        prefix = data[position]
        if prefix == _LONG_ITEM:
            position += 3 + _unsigned(data[position + 1 : position + 2])
            continue
        end = position + 1 + (0, 1, 2, 4)[prefix & 3]
        if end <= len(data):
            yield prefix & 0xFC, data[position + 1 : end]
        position = end


def _unsigned(value: bytes) -> int:
    return int.from_bytes(value, "little")
