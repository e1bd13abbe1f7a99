"""A sensor that is a file holding a number, such as an IIO attribute."""

import math
import os
import re
from pathlib import Path

from lumadrivers.errors import NoAnswer

_PAIR = re.compile(rb"\((\d+),(\d+)\)")  # applesmc's left and right sensor, of which one may be absent


def read_number(path: Path) -> float:
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_CLOEXEC | os.O_NOCTTY)
        try:
            data = os.read(descriptor, 100).strip()
        finally:
            os.close(descriptor)
        pair = _PAIR.fullmatch(data)
        value = max(map(float, pair.groups())) if pair else float(data.replace(b",", b"."))
    except OSError as error:
        raise NoAnswer(f"{path} cannot be read: {str(error.strerror).lower()}") from error
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise NoAnswer(f"{path} holds no number")
    return value
