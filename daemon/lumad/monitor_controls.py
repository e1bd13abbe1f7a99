"""The table of a monitor's controls, which move on the user's command alone. Internal.

From a row follow its command `set-NAME`, its D-Bus methods, its keys in the status, its submenu in the tray
and its line in the window.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from lumad.values import InvalidValue
from lumad.wording import listed, quote

Call = tuple[str, str, *tuple[object, ...]]  # a method on the bus, its signature and its arguments

READ: Call = ("ReadInputAndVolume", "")  # which asks the monitor for every control
MUTES: dict[str, Call] = {
    "mute": ("SetMute", "b", True),
    "unmute": ("SetMute", "b", False),
    "toggle": ("ToggleMute", ""),
}


class Range(NamedTuple):  # no dataclass, whose module takes a fifth of a `set-max` to import
    """A control that goes from 0 to 100 %. It is written only if lumadrivers' `safety` lists its VCP code."""

    name: str
    vcp: int
    up: str = "More"  # the labels of a step
    down: str = "Less"
    is_sound: bool = False  # it can be muted, and its readings are doubted most

    @property
    def summary(self) -> str:
        return f"set a monitor's {self.name}"

    @property
    def words(self) -> tuple[str, ...]:
        """What the command takes besides numbers."""
        return tuple(MUTES) if self.is_sound else ()

    def set_call(self, percent: int) -> tuple[str, str, int]:
        return f"Set{self.name.title()}", "u", percent

    def step_call(self, percent: int) -> tuple[str, str, int]:
        return f"Step{self.name.title()}", "i", percent

    def parse(self, text: str) -> Call:
        if (word := text.strip().lower()) in self.words:
            return MUTES[word]
        found = re.fullmatch(r"([-+\u2212]?)\s*(\d{1,9})\s*%?", word)
        if not found or (percent := int(found[2])) > 100:
            raise self.invalid(quote(text))
        if not found[1]:
            return self.set_call(percent)
        return self.step_call(percent if found[1] == "+" else -percent)

    def invalid(self, shown: object) -> InvalidValue:
        valid = listed(["0 to 100", "a step (+5, -5)", *self.words], "or")
        return InvalidValue(f"{shown} is not a valid {self.name}: use {valid}")


class Choice(NamedTuple):
    """A control with named values, of which each monitor takes its own few."""

    name: str
    list_key: str  # in the status, for the names that this monitor takes
    summary: str  # of the command
    examples: str
    labels: dict[str, str]  # by the standard names. Any other name is its own label.

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(self.labels)

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    def parse(self, text: str) -> Call:
        """Only the service knows the monitor's names, so any text goes to it."""
        return f"Set{self.name.title()}", "s", text


INPUT = Choice(
    name="input",
    list_key="inputs",
    summary="switch a monitor to another input",
    examples="hdmi1, dp2, 0x1b or a name of yours",
    labels={"vga1": "VGA 1", "vga2": "VGA 2", "dvi1": "DVI 1", "dvi2": "DVI 2", "dp1": "DisplayPort 1"}
    | {"dp2": "DisplayPort 2", "hdmi1": "HDMI 1", "hdmi2": "HDMI 2", "usbc": "USB-C"},
)
VOLUME = Range("volume", 0x62, "Louder", "Quieter", is_sound=True)
CONTRAST = Range("contrast", 0x12)

CHOICES = (INPUT,)
RANGES = (VOLUME, CONTRAST)
CONTROLS: tuple[Choice | Range, ...] = (*CHOICES, *RANGES)


def contrast_to_restore(display: Mapping[str, Any]) -> int | None:
    """By a display's status: the contrast at which its calibration or match holds, if it has another now."""
    made_at: int | None = display["calibrated_contrast"]
    return None if display[CONTRAST.name] in (None, made_at) else made_at


def contrast_hint(display: Mapping[str, Any]) -> str:
    if (percent := contrast_to_restore(display)) is None:
        return ""
    import shlex  # `set-max` needs none of that

    made = "matched" if display["source"] == "matched" else "calibrated"
    return (
        f"its light is an estimate, as it was {made} at contrast {percent} and has {display[CONTRAST.name]}: "
        f"`lumactl set-contrast {percent} -d {shlex.quote(display['connector'])}` goes back"
    )
