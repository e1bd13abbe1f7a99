"""A sensor that is a file holding a number, such as an IIO attribute."""

import math
import os
from pathlib import Path

from lumadrivers.errors import NoAnswer


def read_number(path: Path) -> float:
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_CLOEXEC | os.O_NOCTTY)
        try:
            value = float(os.read(descriptor, 100).replace(b",", b"."))
        finally:
            os.close(descriptor)
    except OSError as error:
        raise NoAnswer(f"{path} cannot be read: {str(error.strerror).lower()}") from error
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise NoAnswer(f"{path} holds no number")
    return value
