"""Finds the VCP codes and the inputs in a monitor's capabilities text, which is often malformed."""

import re
from collections.abc import Iterator

from lumadrivers.backlight.safety import INPUT

_VCP_LIST = re.compile(rb"vcp\s*\(", re.IGNORECASE)
# Many monitors leave out the spaces, and a few the leading zero.
_TOKEN = re.compile(rb"[()]|[0-9a-f]{1,2}|\S", re.IGNORECASE)
_NO_INPUT = (0x00, 0xFF)  # which some list as a filler


def listed_inputs(text: bytes) -> list[int]:
    """Nothing is taken from a list that is cut short or follows junk, as a wrong input can harm a monitor."""
    code, found = None, []
    for depth, value in _entries(text):
        if value is None and depth == 1 and code == INPUT:
            return [each for each in dict.fromkeys(found) if each not in _NO_INPUT]
        if value is not None and depth == 1:
            code = value
        elif value is not None and depth == 2 and code == INPUT:
            found.append(value)
    return []


def listed_codes(text: bytes) -> list[int] | None:
    """None if the list is missing, is cut short or holds junk."""
    entries = list(_entries(text))
    codes = [value for depth, value in entries if depth == 1 and value is not None]
    return codes if entries[-1:] == [(0, None)] else None


def _entries(text: bytes) -> Iterator[tuple[int, int | None]]:
    """Yield each number of the VCP list with its depth, and None with the depth after each parenthesis."""
    start, depth = _VCP_LIST.search(text), 1
    for token in _TOKEN.findall(text, start.end()) if start else ():
        if token in b"()":
            depth += 1 if token == b"(" else -1
            yield depth, None
        elif re.fullmatch(rb"[0-9a-fA-F]+", token):
            yield depth, int(token, 16)
        else:
            return
        if depth == 0:
            return
