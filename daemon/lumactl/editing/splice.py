"""Carries an edit of a file's plain text over to its bytes, so that what was not edited keeps them."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from difflib import SequenceMatcher

from lumad.text import exact, plain

_CODECS = ("utf-8", "cp1252", "latin-1", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_LINE = re.compile(r"[^\r\n]*(?:\r+\n?|\n)")


class UnclearEncoding(Exception):
    """The text cannot be written back to the bytes that it was read from."""


def spliced(data: bytes, edited: str) -> bytes:
    """`edited` is TOML, and ends with a newline. Raises UnclearEncoding."""
    text = exact(data)
    body = text.rstrip("\x1a")
    mark, codec = _mark_and_codec(data, text)
    ending = found[0] if (found := re.search(r"\r\n?|\n", body)) else "\n"
    missing = ending if body and body[-1] not in "\r\n" else ""
    lines = _lines(
        _LINE.findall(body + missing), _LINE.findall(edited), ending, not mark and codec != "utf-8"
    )
    return (mark + "".join(lines).removesuffix(missing) + text[len(body) :]).encode(codec)


def _mark_and_codec(data: bytes, text: str) -> tuple[str, str]:
    """Those that write the text back to these very bytes."""
    for mark, codec in itertools.product(("", "\ufeff"), _CODECS):
        with contextlib.suppress(UnicodeEncodeError):
            if (mark + text).encode(codec) == data:
                return mark, codec
    raise UnclearEncoding


def _lines(old: list[str], new: list[str], ending: str, escapes: bool) -> Iterator[str]:
    """Each new line is an old one that has stayed, moved or changed, or else is wholly new."""
    changes = SequenceMatcher(None, [plain(line) for line in old], new).get_opcodes()
    gone = [line for kind, start, stop, _, _ in changes if kind != "equal" for line in old[start:stop]]
    moved: dict[str, list[str]] = {}
    for line in gone:
        moved.setdefault(plain(line), []).append(line)
    for kind, start, stop, new_start, new_stop in changes:
        if kind == "equal":
            yield from old[start:stop]
            continue
        for line in new[new_start:new_stop]:
            if moved.get(line):
                yield moved[line].pop(0)
            else:
                near = max(gone, key=lambda each: _compared(each, line).quick_ratio(), default=ending)
                yield _changed(near, line, escapes)


def _changed(old: str, new: str, escapes: bool) -> str:
    parts = (
        old[start:stop] if kind == "equal" else _writable(new[new_start:new_stop], escapes)
        for kind, start, stop, new_start, new_stop in _compared(old, new).get_opcodes()
    )
    return "".join(parts) + old[len(old.rstrip("\r\n")) :]


def _compared(old: str, new: str) -> SequenceMatcher[str]:
    return SequenceMatcher(None, plain(old)[:-1], new[:-1])


def _writable(text: str, escapes: bool) -> str:
    """Without a mark, only UTF-8 is sure. Elsewhere new letters go in as TOML's escapes, which are ASCII."""
    if not escapes:
        return text
    return "".join(
        each if each.isascii() else f"\\u{ord(each):04X}" if each <= "\uffff" else f"\\U{ord(each):08X}"
        for each in text
    )
