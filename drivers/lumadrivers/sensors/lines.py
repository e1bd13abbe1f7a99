"""Lines of lux, as a meter or a script writes them."""

import math
import re

_LONGEST_LINE = 200  # in bytes
_MOST_LINES = 20  # of a flood, counted from its end
_READING = re.compile(
    r"(?:(?P<label>[a-z][a-z ]*)[:= ]\s*)?"
    r"\+?(?P<number>(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(?P<unit>lu?x)?"
)
_LABELS = (None, "lux", "lx", "light", "illuminance")


def lux_of(line: bytes) -> float | None:
    """A meter may also tell its temperature, or an error as -1. Neither is a reading."""
    text = line.decode("utf-8-sig", "replace").replace("\0", "").strip().lower()
    found = _READING.fullmatch(text) if len(line) <= _LONGEST_LINE else None
    if not found or not (found["unit"] or (found["label"] and found["label"].strip()) in _LABELS):
        return None
    lux = float(found["number"].replace(",", "."))
    return lux if math.isfinite(lux) else None


class Lines:
    """Takes bytes in any portions. With `mid_line`, the first line's start was missed."""

    def __init__(self, mid_line: bool = False) -> None:
        self._rest = b"?" * mid_line

    def feed(self, data: bytes) -> float | None:
        """Return the newest reading that these bytes complete."""
        *lines, rest = (self._rest + data).replace(b"\r", b"\n").rsplit(b"\n", _MOST_LINES)
        self._rest = rest[: _LONGEST_LINE + 1]  # which is still too long to be read
        return next(
            (lux for lux in map(lux_of, reversed(lines[-_MOST_LINES + 1 :])) if lux is not None), None
        )
