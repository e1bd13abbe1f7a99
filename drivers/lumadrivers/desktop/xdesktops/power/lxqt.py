"""LXQt's delay before it dims, from its settings file."""

import os
import re
from pathlib import Path

_MOST_BYTES = 65536
_DEFAULT_S = 60.0
_ENABLED = re.compile(r"^enableIdlenessBacklightWatcher *= *true", re.MULTILINE)
_TIME = re.compile(r'^idlenessTime *= *"?@Variant\((.*)\)"?\s*$', re.MULTILINE)
_BYTE = re.compile(r"\\x([0-9a-f]{1,2})|\\(.)|(.)")
_ESCAPES = dict(zip("0abfnrtv", "\0\a\b\f\n\r\t\v", strict=True))


def settings_path() -> Path:
    folder = os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config"
    return Path(folder, "lxqt/lxqt-powermanagement.conf")


def delay_s() -> float:
    """0 if it does not dim."""
    try:
        with settings_path().open(encoding="latin-1") as file:
            return delay_in(file.read(_MOST_BYTES))
    except OSError:
        return 0.0


def delay_in(settings: str) -> float:
    """Qt stores a time as escaped bytes, of which the last four are its milliseconds."""
    if not _ENABLED.search(settings):
        return 0.0
    if not (found := _TIME.search(settings)):
        return _DEFAULT_S
    values = [
        int(digits, 16) if digits else ord(plain or _ESCAPES.get(escaped, escaped))
        for digits, escaped, plain in _BYTE.findall(found[1])
    ]
    return max(sum(each << 8 * place for place, each in enumerate(reversed(values[-4:]))) / 1000, 1.0)
