"""MATE's settings for the backlight, and the record of what lumad has done to them."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

from lumadrivers.desktop.gnome import settings

SCHEMA, SWITCH = "org.mate.power-manager", "backlight-enable"
SLIDER = "brightness-ac"  # in Power Management's preferences
# What the record can say: the switch's value from before the install. Only a `false` was left as it was.
UNSET, WAS_ON, WAS_OFF = "unset", "true", "false"


def record_path(data_home: Path) -> Path:
    return data_home / "lumad/mate-backlight-enable"


def former_switch(data_home: Path) -> str:
    """Empty if no install has looked at it. A damaged record stands for MATE's default."""
    try:
        word = record_path(data_home).read_text(errors="replace").strip()
    except OSError:
        return ""
    return word if word in (WAS_ON, WAS_OFF) else UNSET


def is_taken_over(data_home: Path) -> bool:
    """A user who had switched MATE's dimming off by themselves wants none from lumad either."""
    return former_switch(data_home) in (UNSET, WAS_ON)


@dataclass(frozen=True)
class MateSettings:
    """The defaults are MATE's. Shares are of the light."""

    switched_on: bool = True
    battery_share: float = 0.5
    idle_share: float = 0.3
    dims_on_battery: bool = True
    dims_on_mains: bool = False
    delay_s: float = 10.0
    slider_share: float = 1.0

    @classmethod
    def read(cls) -> "MateSettings":
        return cls.parse(settings.get_all(SCHEMA))

    @classmethod
    def parse(cls, values: dict[str, str]) -> "MateSettings":
        def switch(key: str, default: bool) -> bool:
            return {"true": True, "false": False}.get(values.get(key, ""), default)

        def number(key: str, default: float, most: float = 100) -> float:
            with contextlib.suppress(KeyError, ValueError):
                if 0 <= (value := float(values[key])) <= most:
                    return value
            return default

        reduction = number("brightness-dim-battery", 50) * switch("backlight-battery-reduce", True)
        return cls(
            switched_on=switch(SWITCH, cls.switched_on),
            battery_share=1 - reduction / 100,
            idle_share=number("idle-brightness", 30) / 100,
            dims_on_battery=switch("idle-dim-battery", cls.dims_on_battery),
            dims_on_mains=switch("idle-dim-ac", cls.dims_on_mains),
            delay_s=number("idle-dim-time", cls.delay_s, most=86400),
            slider_share=number(SLIDER, 100) / 100,
        )
