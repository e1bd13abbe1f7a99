"""Text files as people really save them. Internal."""

import math
import re

# Keys and numbers are ASCII, so cp1252 serves any other code page but for its comments, and latin_1 takes the
# bytes that it lacks. With more to choose from, the ² and the ü of a short file become another script's.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]


class Unreadable(ValueError):
    """Its text gives the cause and the fix."""


def exact(data: bytes) -> str:
    """Return the text with its own line ends and spaces."""
    from charset_normalizer import from_bytes  # a service with no config file does without its memory

    # Settings and tables are no prose to be judged. With a sample of one byte, a mark decides, then UTF-8.
    found = from_bytes(
        data, steps=1, chunk_size=1, threshold=math.inf, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    )
    return _unpadded(str(found[0])).lstrip("\ufeff")


def decode(data: bytes) -> str:
    """With plain newlines and spaces, whatever the encoding."""
    return plain(exact(data).rstrip("\x1a"))


def plain(text: str) -> str:
    """What is no character, such as a byte of an unknown code page, becomes U+FFFD and keeps its place."""
    return re.sub("[\x80-\x9f\ud800-\udfff]", "\ufffd", re.sub(r"\r+\n?", "\n", text)).replace("\xa0", " ")


def _unpadded(text: str) -> str:
    """UTF-16 and UTF-32 with no mark come as Latin-1 between NULs. Any other letter would be misread."""
    if "\0" not in text[:2]:
        return text
    if re.search(r"[^\0]{2}|\0{4}", text):
        raise Unreadable("is not text, or is UTF-16 with no byte-order mark: save it as UTF-8")
    return text.replace("\0", "")
