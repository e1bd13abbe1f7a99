"""Text files as people really save them. Internal."""

import codecs
import re

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> str:
    """With plain newlines and spaces, whatever the encoding."""
    text = data.decode(_encoding(data), errors="replace")
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a").replace("\xa0", " ")


def encode_like(text: str, original: bytes) -> bytes:
    """With the original's encoding, mark and line ending, unless that encoding lacks one of its letters."""
    encoding = _encoding(original)
    before = original.decode(encoding, errors="replace")
    ending = re.search(r"\r\n?|\n", before)
    text = "\ufeff" * before.startswith("\ufeff") + text.replace("\n", ending[0] if ending else "\n")
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode()


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:  # UTF-16 with no mark, which begins with an ASCII character
        return "utf-16-le" if data[0] else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"  # keys, names and numbers are ASCII: only comments and units can suffer
    return "utf-8"
