"""The config for a bug report, written anew from its harmless keys and values. It need not be valid."""

import datetime
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lumactl.commands.doctor.harmless import LEFT_OUT, NAMING_KEYS, PLAIN_KEYS, Sieve, is_of_the_config
from lumad.config import files
from lumad.config.spelling import normal

_MOST_LINES = 3000
_MOST_LINES_OF_A_LIST = 110
_TABLES_OF_NAMES = ("display", "preset", "presets", "class", "classes", "inputs")
# A number, a duration or a time, with its unit. A place needs more decimals than a setting does.
_AMOUNT = re.compile(
    r"(?i)(gamma:|sun(rise|set) ?[-+] ?)?"
    r"(0x\w\w|[0-2][.,]\d\d|0[.,]\d{3}|\d{1,7}([.,]\d)?|\d\d?:\d\d(:\d\d)?)"
    r" ?(%|k|s|m|min|h|d|w|y|[ap]m|(day|week|month|quarter|year)s?)?"
)


class ConfigWriter:
    """Each name of the user's becomes a number, so that a rule can still be followed to its preset."""

    def __init__(self, sieve: Sieve) -> None:
        self._sieve = sieve
        self._numbers: dict[str, int] = {}

    def lines(self, text: str) -> Iterator[str]:
        section: list[str] = []
        for number, first, document in _statements(text):
            if document is None:
                key = re.split(r"[\s=]", first)[0]
                line = f"{key} = " * is_of_the_config(key) + "(not valid TOML)"
                section = [LEFT_OUT] if first.startswith("[") else section
            elif first.startswith("["):
                section, depth = _header(document), 1 + first.startswith("[[")
                keys = (self._key(section[:count], key) for count, key in enumerate(section))
                line = "[" * depth + ".".join(keys) + "]" * depth
            else:
                line = self._pairs(section, document)
            yield f"{line}  # line {number}"

    def _pairs(self, path: list[str], table: dict[str, Any]) -> str:
        return ", ".join(f"{self._key(path, key)} = {self._value([*path, key], table[key])}" for key in table)

    def _key(self, path: list[str], key: str) -> str:
        if _holds_names(path):
            return self._name(key)
        return key if is_of_the_config(key) else LEFT_OUT

    def _value(self, path: list[str], value: Any) -> str:
        if isinstance(value, dict):
            return f"{{ {self._pairs(path, value)} }}"
        key = normal(path[-1])
        is_input = _holds_names(path[:-1]) and normal(path[-2]) == "inputs"
        if normal(path[0]).startswith("loc") or not (is_input or key in PLAIN_KEYS | NAMING_KEYS):
            return LEFT_OUT
        if isinstance(value, list):
            return f"[{', '.join(self._value(path, each) for each in value)}]"
        text = str(value)
        if isinstance(value, bool):
            return text.lower()
        if key in ("application", "label") and not is_input:
            return self._number(text)
        if key == "sensor" and text.startswith("/sys/"):
            return json.dumps(self._sieve.text(text), ensure_ascii=False)
        if key in NAMING_KEYS and not is_input:
            return self._name(text)
        amount = text.replace(".", ":") if key == "at" and isinstance(value, str) else text
        if not (_AMOUNT.fullmatch(amount) or is_of_the_config(text)):
            return LEFT_OUT
        return text if isinstance(value, int | float | datetime.time) else json.dumps(text)

    def _name(self, name: str) -> str:
        listed = self._sieve.is_listed(name) or re.fullmatch(r"(/dev/)?(i2c-|hidraw)\d{1,3}", name)
        return json.dumps(name, ensure_ascii=False) if listed else self._number(name)

    def _number(self, name: str) -> str:
        return f'"name {self._numbers.setdefault(name.strip().casefold(), len(self._numbers) + 1)}"'


def _holds_names(path: list[str]) -> bool:
    """Such as `preset`, whose keys are names. A display that is called so is no such table."""
    return bool(path) and normal(path[-1]) in _TABLES_OF_NAMES and not _holds_names(path[:-1])


def _statements(text: str) -> Iterator[tuple[int, str, dict[str, Any] | None]]:
    """Yield each one's line number, its first line, and what it says if it is valid TOML by itself."""
    lines, start = text.split("\n")[:_MOST_LINES], 0
    while start < len(lines):
        count, first = 1, lines[start].strip()
        document = _parsed(first)
        if document is None and re.match(r"[^#]*=\s*\[", first):
            ends = range(start + 1, min(start + _MOST_LINES_OF_A_LIST, len(lines)))
            for end in (each for each in ends if "]" in lines[each]):
                if document := _parsed("\n".join(lines[start : end + 1])):
                    count = end + 1 - start
                    break
        if document != {}:
            yield start + 1, first, document
        start += count


def _parsed(text: str) -> dict[str, Any] | None:
    try:
        return files.parse(Path(), f"{text}\n")
    except files.ConfigError:
        return None


def _header(document: Any) -> list[str]:
    keys = []
    while isinstance(document, dict) and document:
        ((key, document),) = document.items()
        keys.append(key)
    return keys
