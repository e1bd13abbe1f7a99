"""Finds the config files and reads them as people really save them."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from lumad.text import decode
from lumad.wording import printable, quote
from lumad.xdg import xdg_home

MOST_BYTES = 1_000_000
_NAME = "lumad/config.toml"


class ConfigError(Exception):
    """One line that names the file and the cause."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(printable(f"{path}: {cause}"))


def default_paths() -> list[Path]:
    """The files that exist, the one that counts least first."""
    system = [Path(entry) for entry in (os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(":")]
    paths = [folder / _NAME for folder in reversed(system) if folder.is_absolute()]
    found = [path for path in paths if os.path.lexists(path)]
    own = xdg_home("XDG_CONFIG_HOME", ".config") / _NAME
    return [*found, own] if _may_exist(own) else found


def text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ConfigError(path, f"cannot be read: {str(error.strerror).lower()}") from error
    if len(data) > MOST_BYTES:
        raise ConfigError(path, "is over 1 MB, the limit for a config")
    return decode(data)


def read(path: Path) -> dict[str, Any]:
    text = text_of(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(path, f"is not valid TOML: {error}{_culprit(text, str(error))}") from error
    except (RecursionError, ValueError) as error:
        raise ConfigError(path, "is not valid TOML: a value is too long or too deeply nested") from error


def _may_exist(path: Path) -> bool:
    """A file in a folder that cannot be entered counts as existing, so that the user hears of it."""
    try:
        path.lstat()
    except OSError as error:
        return not isinstance(error, FileNotFoundError | NotADirectoryError)
    return True


def _culprit(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1] if found else text.rstrip().rpartition("\n")[2]
    return f" in {quote(line.strip())}"
