"""Finds the config files and reads them as people really save them."""

import itertools
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from lumad.config.spelling import LISTS, Joined, section_key
from lumad.inputs import Bare
from lumad.text import decode
from lumad.values import InvalidValue
from lumad.wording import printable, quote
from lumad.xdg import config_home

MOST_BYTES = 1_000_000
MOST_LINE_CHARACTERS = 10_000
MOST_KEY_PARTS = 8  # the longest valid key has four
_NAME = "lumad/config.toml"
# TOML's four kinds of string, and its comment. Each matches even if it is not closed, so one pass is enough.
_FREE_TEXT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|"(?:\\.|[^"\\\n])*"?|'
    r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)
_PREFIXED = re.compile(rf"{_FREE_TEXT.pattern}|(=[ \t]*0[xob]\w+)", re.DOTALL)  # as in `= 0x1b`
_LONG_KEY = re.compile(rf"(?:\.[\w \t-]+){{{MOST_KEY_PARTS}}}")
_LONG_WORD = re.compile(r"\b\w{1000}")  # such as a number that Python refuses to print


class ConfigError(InvalidValue):
    """One line that names the file and the cause."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(printable(f"{path}: {cause}"))
        self.cause = printable(cause)


def default_paths() -> list[Path]:
    """The files that exist, the one that counts least first."""
    return [path for path in stack() if _may_exist(path)]


def stack() -> list[Path]:
    """The system's files that exist, and then the user's own, which need not."""
    system = [Path(entry) for entry in (os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(":")]
    paths = [folder / _NAME for folder in reversed(system) if folder.is_absolute()]
    return [*(path for path in paths if os.path.lexists(path)), config_home() / _NAME]


def text_of(path: Path) -> str:
    return decode(bytes_of(path))


def bytes_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ConfigError(path, f"cannot be read: {str(error.strerror).lower()}") from error
    if len(data) > MOST_BYTES:
        raise ConfigError(path, "is over 1 MB, the limit for a config")
    return data


def read(path: Path) -> dict[str, Any]:
    return parse(path, text_of(path))


def parse(path: Path, text: str) -> dict[str, Any]:
    """`path` is for the error's line."""
    if cause := _over_a_limit(text):
        raise ConfigError(path, cause)
    try:
        document = tomllib.loads(text)
        _mark_bare_inputs(document, text)
        _join_lists(document, text)
        return document
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(path, f"is not valid TOML: {error}{_culprit(text, str(error))}") from error
    except (RecursionError, ValueError) as error:
        raise ConfigError(path, "is not valid TOML: a value is too long or too deeply nested") from error


def without_free_text(text: str) -> str:
    """Each string becomes a `_` on each of its lines, and each comment goes. The lines keep their numbers."""
    return _FREE_TEXT.sub(
        lambda found: "" if found[0].startswith("#") else "_" + "\n_" * found[0].count("\n"), text
    )


def header_lines(text: str) -> list[int]:
    """The numbers, from 0, of the lines that begin a section."""
    bare = [line.strip() for line in without_free_text(text).split("\n")]
    depths = [0, *itertools.accumulate(line.count("[") - line.count("]") for line in bare)]
    return [number for number, line in enumerate(bare) if line.startswith("[") and not depths[number]]


def _join_lists(document: dict[str, Any], text: str) -> None:
    """To TOML, [[rule]] and [[rules]] are two lists. Only the text has the order of their items."""
    for section in LISTS:
        keys = [key for key in document if section_key(key) == section and isinstance(document[key], list)]
        if len(keys) < 2:
            continue
        lines = text.split("\n")
        headers = (tomllib.loads(lines[number]) for number in header_lines(text))
        order = [key for each in headers for key in each if key in keys and each[key] == [{}]]
        items = {key: iter(document.pop(key)) for key in keys}
        inline = [item for key in keys if key not in order for item in items[key]]
        document[keys[0]] = Joined([*inline, *(next(items[key]) for key in order)])


def _mark_bare_inputs(document: dict[str, Any], text: str) -> None:
    """tomllib reads 11 and 0x0b alike, so the text is read again without the numbers that have a prefix."""

    def mark(table: dict[str, Any], bare: dict[str, Any], in_inputs: bool) -> None:
        for key, value in bare.items():
            if isinstance(value, dict):
                mark(table[key], value, section_key(key) == "inputs")
            elif in_inputs and type(value) is int:
                table[key] = Bare(value)

    if "inputs" in text.lower():
        mark(
            document, tomllib.loads(_PREFIXED.sub(lambda found: "=''" if found[1] else found[0], text)), False
        )


def _over_a_limit(text: str) -> str:
    """tomllib's time grows with the square of a key's parts, and with a section's parts times its keys."""
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MOST_LINE_CHARACTERS:
            return f"line {number} is over {MOST_LINE_CHARACTERS:,} characters, the limit for a line"
    bare = without_free_text(text)
    for pattern, cause in (
        (_LONG_KEY, f"a key of over {MOST_KEY_PARTS} parts, the limit for a key"),
        (_LONG_WORD, "a key or a number that is too long"),
    ):
        if found := pattern.search(bare):
            number = bare.count("\n", 0, found.start()) + 1
            return f"line {number} has {cause}"
    return ""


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
