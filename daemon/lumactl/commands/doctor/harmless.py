"""What `doctor` may say, since people send it to strangers. All that is not listed here is left out.

A finding is a sentence of lumad's, in which may stand a user's words, a path or another program's error. So
it keeps only the words that lumad's own source has, the names of this machine's devices, and small numbers.
"""

import difflib
import errno
import functools
import os
import re
from collections.abc import Iterable
from pathlib import Path

import lumactl
import lumad
import lumadrivers
from lumad import inputs
from lumad.automation import presets
from lumad.modes import MODES
from lumad.qa import limits
from lumad.settings import IN_PRESETS
from lumad.xdg import without_home

LEFT_OUT = "…"

# The config's keys whose values tell nothing of the user, and then its other keys.
PLAIN_KEYS = {each.key for each in IN_PRESETS} | set(
    """ambient_luminance min_black luminance_ratio verify_every portal levels auto linked
    boundaries share key contrast gamma time_constant floor psnr threshold form writes_per_day backlight_codes
    read_back outside_changes ramp input_command min_luminance max_luminance ceiling at transition enabled
    ignore backlight_vcp input_read_back in_lid own_input
    baud hysteresis on_battery fullscreen idle pause white black ratio colour color uniformity between zones
    steady
    night dim average saver comfort oled black_lift wear schedule schedules ambient rule rules""".split()  # noqa: SIM905
)
NAMING_KEYS = frozenset(
    (
        "display",
        "preset",
        "presets",
        "class",
        "classes",
        "inputs",
        "application",
        "backlight",
        "sensor",
        "label",
    )
)
PLACE_KEYS = frozenset(("location", "latitude", "longitude"))
_KEYS = PLAIN_KEYS | NAMING_KEYS | PLACE_KEYS
_CHOICES = {*MODES, *map(str.lower, (*presets.SHIPPED, *limits.SHIPPED)), *inputs.STANDARD} | set(
    """true false auto camera native srgb gsdf mean table proportional half unlimited follow undo standard lg
    on off sunrise sunset never daily weekly monthly quarterly yearly showing others unfocused""".split()  # noqa: SIM905
)
_DESKTOPS = "budgie cinnamon cosmic deepin lxde lxqt mate niri pantheon river ubuntu unity wayfire xfce"

_WORD = r"\w+(?:[.,:]\d\w*)*"  # so a time of day or a decimal is one word
_CONNECTOR = r"(?i:[e]?DP|HDMI|DVI|VGA|LVDS|DSI|DisplayPort|Virtual)(?:-[A-Ia-i])?(?:-?\d{1,2}){1,3}"
_FIGURES = "|".join(
    (
        r"\d{1,5}|0x[0-9a-f]{1,4}|(?:card|device|hidraw|video|ttyUSB|ttyACM|ttyS|i2c-|:)\d{1,3}",
        r"python3(?:\.\d+)?|in_(?:illuminance|intensity)\d?_(?:raw|input)",
        r"(?:(?<=from )|(?<=to )|(?<=of )|(?<=code ))\d{1,10}|\d{1,10}(?= of )",
        r"(?:(?<=gamma )|(?<=version ))\d+(?:\.\d+){1,2}|\d+\.\d{1,2}(?= ?%| cd/m²| s\b)",
        _CONNECTOR,
    )
)
_FOLDERS = (
    *("/dev/", "/sys/", "/etc/", "/usr/", "/lib/", "/bin/", "/run/udev/", "/org/"),
    *(f"~/.{each}" for each in ("config", "local/bin", "local/share", "local/state")),
)
_PATH = re.compile(r"(?<![\w²…*])~?/[^\s\"';]*[^\s\"'.,:;)]")
_QUOTED = re.compile(r"""(?<!\w)(["'])(?!s\b)(.*?)\1(?![^\s\]).,:;])""")
# What follows these is all the user's: a line of the config, and the names of their presets and applications.
_THE_REST = re.compile(r"(\(at (?:line [^)]*|end of document)\) in |unknown preset |% by rule ).*")


class Sieve:
    """`names` are those of this machine's connectors, models, buses and backlights."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = {name.casefold() for name in names if name.strip()}
        listed = "".join(f"{re.escape(name)}|" for name in sorted(self._names, key=len, reverse=True))
        self._parts = re.compile(rf"(?i)(?P<listed>{listed}{_FIGURES})(?!\w|[.,:-]\d)|{_WORD}(?:-{_WORD})*")

    def text(self, text: str) -> str:
        text = _THE_REST.sub(rf"\1{LEFT_OUT}", without_home(text))
        text = _QUOTED.sub(self._quoted, text)
        return self._parts.sub(_kept, _PATH.sub(lambda found: _path(found[0]), text))

    def is_listed(self, name: str) -> bool:
        """Whether it is the name of a device, or one that lumad gives, as to a preset or an input."""
        return name.casefold() in self._names | _CHOICES or bool(re.fullmatch(_CONNECTOR, name))

    def _quoted(self, found: re.Match[str]) -> str:
        mark, text = found.groups()
        is_example = " such as " in found.string[: found.start()]
        return (
            found[0]
            if is_example or self.is_listed(text) or is_of_the_config(text)
            else mark + LEFT_OUT + mark
        )


def is_of_the_config(text: str) -> bool:
    """A key or a choice, or a misspelling of one, as the fault may be just that."""
    word = text.lower().replace("-", "_")
    is_like_one = re.fullmatch(r"[a-z_]{3,20}(\.[a-z_]{3,20})?", word) and all(map(_is_near, word.split(".")))
    return text.lower() in _KEYS | _CHOICES or bool(is_like_one)


def _is_near(word: str) -> bool:
    known = _KEYS | _CHOICES
    as_long = [each for each in known if abs(len(each) - len(word)) <= 1]
    return any(each.startswith(word) for each in known) or bool(
        difflib.get_close_matches(word, as_long, 1, 0.75)
    )


def _path(path: str) -> str:
    if path.startswith(_FOLDERS) or path == "~/.local":
        return path
    own = re.search(r"/luma(d|ctl)(/[^/]*)?$", path)
    return LEFT_OUT + (own[0] if own else "")


def _kept(found: re.Match[str]) -> str:
    parts = found[0].casefold().split("-")
    is_date = sum(map(str.isdecimal, parts)) > 1
    known = all(part in _vocabulary() or re.fullmatch(r"\d{1,3}", part) for part in parts) and not is_date
    return found[0] if found["listed"] or known or is_of_the_config(found[0]) else LEFT_OUT


@functools.cache
def _vocabulary() -> frozenset[str]:
    """The words of lumad's own source, and of the system's errors."""
    folders = (Path(package.__path__[0]) for package in (lumactl, lumad, lumadrivers))
    texts = [path.read_text("utf-8") for folder in folders for path in folder.rglob("*.py")]
    texts += [_DESKTOPS, *map(os.strerror, errno.errorcode)]
    return frozenset(re.findall(_WORD, " ".join(texts).casefold()))
