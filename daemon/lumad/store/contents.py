"""What the bytes of a state file hold. Damage costs the records that it touches, and no others."""

import json
import re
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from lumad.store.records import INVALID, Calibrations, Choice
from lumad.wording import quote

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

FORMAT = 1

_DECODER = json.JSONDecoder()

R = TypeVar("R", bound="DataclassInstance")
Fields = dict[str, Any]


@dataclass
class Contents(Generic[R]):
    records: dict[str, R] = field(default_factory=dict)
    later_fields: dict[str, Fields] = field(default_factory=dict)  # by record: those of a later release
    later_entries: Fields = field(default_factory=dict)  # the same, beside "format" and "records"
    cause: str = ""  # why not all could be read
    rest: bytes = b""  # the file without what could be read

    def encoded(self) -> bytes:
        later = self.later_fields
        records = {key: _fields(record) | later.get(key, {}) for key, record in self.records.items()}
        return _encoded(records, self.later_entries)


def parse(data: bytes, kind: type[R]) -> Contents[R]:
    try:
        document = json.loads(data)
    except INVALID:
        return _salvaged(data, kind, "it is damaged")
    if not (
        isinstance(document, dict)
        and document.pop("format", None) == FORMAT
        and isinstance(stored := document.pop("records", None), dict)
    ):
        return _salvaged(data, kind, "it is not a lumad state file")
    contents, bad = Contents[R](later_entries=document), {}
    for key, record in stored.items():
        if cause := _take(contents, key, record, kind):
            contents.cause = contents.cause or f"in the record {quote(key)}, {cause}"
            bad[key] = record
            if kind is Calibrations and isinstance(record, dict):
                sound, bad[key] = Calibrations.split(record)
                _take(contents, key, sound, kind)
    contents.rest = _encoded(bad, {})
    return contents


def _salvaged(data: bytes, kind: type[R], cause: str) -> Contents[R]:
    """Find the records in a file that is no document. Each is a key, a brace and the name of a field."""
    text, contents = data.decode("latin-1"), Contents[R](cause=cause, rest=data)
    version = re.search(r'"format"\s*:\s*(\d{1,9})', text)
    if version and int(version[1]) > FORMAT:
        contents.cause = "a newer lumad wrote it"
        return contents
    names = "|".join(each.name for each in fields(kind))
    starts = list(re.finditer(rf'("(?:[^"\\}}]|\\.){{0,200}}")\s*:\s*(?=\{{\s*"(?:{names})"\s*:)', text))
    rest, taken_to = [], 0
    # A record that has lost its closing brace must not swallow the next.
    for start, limit in zip(starts, [*(each.end() for each in starts[1:]), len(text)], strict=False):
        try:
            key, (record, length) = json.loads(start[1]), _DECODER.raw_decode(text[start.end() : limit])
        except INVALID:
            continue
        if not _take(contents, key, record, kind):
            rest.append(data[taken_to : start.start()])
            taken_to = start.end() + length
    contents.rest = b"".join((*rest, data[taken_to:]))
    return contents


def _take(contents: Contents[R], key: str, stored: object, kind: type[R]) -> str:
    """Add one record, or return why it is none."""
    if not isinstance(stored, dict):
        return "the fields are missing"
    names = {each.name for each in fields(kind)}
    try:
        contents.records[key] = kind(**{name: value for name, value in stored.items() if name in names})
    except INVALID as error:
        return str(error) if type(error) is ValueError else "a value is missing or of the wrong kind"
    if later := {name: value for name, value in stored.items() if name not in names}:
        contents.later_fields[key] = later
    return ""


def _fields(record: object) -> Fields:
    return record.stored if isinstance(record, Choice) else vars(record)


def _encoded(records: Fields, later_entries: Fields) -> bytes:
    return f"{json.dumps({'format': FORMAT, **later_entries, 'records': records})}\n".encode()
