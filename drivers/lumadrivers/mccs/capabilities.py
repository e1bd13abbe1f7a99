"""Finds the inputs in a monitor's capabilities text, which is often malformed."""

import re

from lumadrivers.backlight.safety import INPUT

_VCP_LIST = re.compile(rb"vcp\s*\(", re.IGNORECASE)
# Many monitors leave out the spaces, and a few the leading zero.
_TOKEN = re.compile(rb"[()]|[0-9a-f]{1,2}|\S", re.IGNORECASE)
_NO_INPUT = (0x00, 0xFF)  # which some list as a filler


def listed_inputs(text: bytes) -> list[int]:
    """Nothing is taken from a list that is cut short or follows junk, as a wrong input can harm a monitor."""
    start = _VCP_LIST.search(text)
    depth, code, found = 1, None, []
    for token in _TOKEN.findall(text, start.end()) if start else ():
        if token in b"()":
            depth += 1 if token == b"(" else -1
            if depth == 1 and code == INPUT:
                return [each for each in dict.fromkeys(found) if each not in _NO_INPUT]
        elif not re.fullmatch(rb"[0-9a-fA-F]+", token):
            break
        elif depth == 1:
            code = int(token, 16)
        elif depth == 2 and code == INPUT:
            found.append(int(token, 16))
        if depth == 0:
            break
    return []
