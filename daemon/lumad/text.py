"""Text files as people really save them. Internal."""

import math
import re

# Keys and numbers are ASCII, so cp1252 serves any other code page but for its comments, and latin_1 takes the
# bytes that it lacks. With more to choose from, the ² and the ü of a short file become another script's.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
_PADDING = re.compile(r"(?<!\0)\0{1,3}(?!\0)")  # of a wide character, in a file with no byte-order mark
_NO_CHARACTER = re.compile("[\0-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


def exact(data: bytes) -> str:
    """Return the text with its own line ends and spaces."""
    from charset_normalizer import from_bytes  # only the process that decodes pays for its memory

    # Settings and tables are no prose to be judged, so the sample is as small as it can be.
    found = from_bytes(
        data, steps=1, chunk_size=1, threshold=math.inf, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    )
    return _PADDING.sub("", str(found[0])).lstrip("\ufeff")


def decode(data: bytes) -> str:
    """With plain newlines and spaces, whatever the encoding."""
    return plain(exact(data).rstrip("\x1a"))


def plain(text: str) -> str:
    """What is no character, such as a byte of an unknown code page, becomes U+FFFD and keeps its place."""
    return _NO_CHARACTER.sub("\ufffd", re.sub(r"\r+\n?", "\n", text)).replace("\xa0", " ")
