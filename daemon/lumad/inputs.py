"""The names of a monitor's inputs, and which of them may be sent. Internal; see docs/usage.md."""

import re
import unicodedata
from collections.abc import Collection, Container, Iterable, Mapping

from lumad.values import InvalidValue
from lumad.wording import quote

# USB-C has no standard value. This one is Dell's, and the commonest.
STANDARD = {
    "vga1": 0x01,
    "vga2": 0x02,
    "dvi1": 0x03,
    "dvi2": 0x04,
    "dp1": 0x0F,
    "dp2": 0x10,
    "hdmi1": 0x11,
    "hdmi2": 0x12,
    "usbc": 0x1B,
}
LEAST_CODE, MOST_CODE = 0x01, 0xFE


class Bare(int):
    """A number that was written with no 0x. ddcutil lists 0x11 as 11, and other programs list it as 17."""


def key(name: str) -> str:
    """Names that are equal by this are the same. `HDMI`, `hdmi-1` and `hdmi1` are."""
    compact = re.sub(r"[\s_-]", "", unicodedata.normalize("NFC", name.casefold())).replace(
        "displayport", "dp"
    )
    return f"{compact}1" if f"{compact}1" in STANDARD else compact


def is_hex(text: str) -> bool:
    return bool(re.fullmatch(r"\s*0x[0-9a-f]{1,2}\s*", text, re.IGNORECASE))


def number(text: str) -> int | None:
    """Takes each of ddcutil's spellings: 0x1b, x1b, 1bh and 1b."""
    text = text.strip().lower()
    if re.fullmatch(r"[0-9]{1,3}", text):
        return Bare(text) if int(text) <= 0xFF else None
    found = re.fullmatch(r"(?:0?x)?([0-9a-f]{1,2})h?", text)
    return int(found[1], 16) if found else None


def meanings(code: int) -> list[int]:
    """The values that a number can stand for, ddcutil's first."""
    codes = (int(str(code), 16), int(code)) if isinstance(code, Bare) and code < 100 else (int(code),)
    return list(dict.fromkeys(codes))


def settled(code: int, known: Container[int]) -> int | None:
    """The value that a number stands for on a monitor with these inputs. None if they leave that open."""
    if len(codes := meanings(code)) > 1:
        codes = [each for each in codes if each in known]
    return codes[0] if len(codes) == 1 else None


def why_open(code: int, known: Collection[int]) -> str:
    """Why `settled` gives None, and what to write."""
    first, second = meanings(code)
    cause = "has both" if first in known else "lists neither" if known else "has not listed its inputs"
    return f"{code} can mean {first:#04x} or {second:#04x}, and the monitor {cause}: write one of those"


def code_of(name: str, named: Mapping[str, int]) -> int:
    """`named` is the config's, which overrules the standard. The result may be Bare."""
    codes = STANDARD | {key(each): code for each, code in named.items()}
    if (code := codes.get(key(name), number(name))) is None:
        choices = ", ".join(dict.fromkeys((*named, *STANDARD)))
        raise InvalidValue(f"unknown input {quote(name)}: use {choices}, or a value such as 0x1b")
    return code


def name_of(code: int, named: Mapping[str, int]) -> str:
    """One that `code_of` takes back."""
    names = (each for each in (*named, *STANDARD) if code_of(each, named) == code)
    return next(names, f"{code:#04x}")


def names_of(codes: Iterable[int], named: Mapping[str, int]) -> list[str]:
    return [name_of(code, named) for code in dict.fromkeys(codes)]
