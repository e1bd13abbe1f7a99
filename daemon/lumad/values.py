"""What a user may ask for, checked the same way in lumactl, over D-Bus and in the config. Internal."""

import math
import re
from typing import NamedTuple

from lumad.light import LEAST_WHITE_NITS, NATIVE_KELVIN
from lumad.light.lightness import light, lightness
from lumad.wording import quote

LEAST_NITS, MOST_NITS = LEAST_WHITE_NITS, 10_000.0
LEAST_KELVIN, MOST_KELVIN = 1000, 25_000
MOST_PAUSE_S = 2**32 - 1  # what the D-Bus type holds
MOST_AMBIENT_NITS = 100.0
LEAST_GAMMA, MOST_GAMMA = 1.0, 4.0
FILM_BASES = {"clearbase": 7500, "bluebase": 12_500}  # the whites of X-ray film on a light box

_SIGNS = ("+", "-", "\u2212")
_NUMBER = (
    r"0,\d+|\d{1,12}(?:\.\d*|,\d{4,}|,\d{1,2})?|\.\d+"  # "1,000" is not read: it is 1 here and 1000 there
)
_NITS = r"nits?|cd/m[²2]|cd/m\^2"
_KELVIN = r"(\d{1,9})(?:\.0*)?\s*k?"
_SECONDS_IN = {"h": 3600, "m": 60, "s": 1}
_CEILINGS = (
    f"use {LEAST_NITS:.0f} to {MOST_NITS:.0f} cd/m² (300 or 300nits), a step (+20, -20), "
    "a share of the display's maximum (60%), or a step that looks even (+10%, -10%)"
)


class InvalidValue(ValueError):
    """Its text is one line that gives the valid choices."""


class _Change(NamedTuple):  # no dataclass, whose module takes a fifth of a `set-max` to import
    amount: float
    relative: bool
    percent: bool


class CeilingChange(_Change):
    """A new ceiling, or a step from the present one; in cd/m² or in percent.

    A ceiling's percent is of the display's most light, and a step's of the lightness from black to that.
    """

    def __new__(cls, amount: float, relative: bool = False, percent: bool = False) -> "CeilingChange":
        most = 100 if percent else MOST_NITS
        valid = (
            abs(amount) <= most
            if relative
            else (amount > 0 if percent else amount >= LEAST_NITS) and amount <= most
        )
        if not valid:  # NaN fails every comparison
            raise InvalidValue(f"{amount:g}{'%' * percent} is not a valid ceiling: {_CEILINGS}")
        return super().__new__(cls, amount, relative, percent)

    def asked_nits(self, ceiling_nits: float, high_nits: float) -> float:
        """What this asks of one display, before clamping."""
        if self.percent and self.relative:
            return high_nits * light(lightness(ceiling_nits / high_nits) + self.amount)
        nits = self.amount * high_nits / 100 if self.percent else self.amount
        return ceiling_nits + nits if self.relative else nits


def clamp_ceiling(nits: float, high_nits: float) -> float:
    return max(min(nits, high_nits), LEAST_NITS)


def parse_ceiling(text: str) -> CeilingChange:
    found = re.fullmatch(rf"([-+\u2212]?)({_NUMBER})\s*(%|{_NITS})?", text.strip(), re.IGNORECASE)
    if not found:
        raise InvalidValue(f"{quote(text)} is not a valid ceiling: {_CEILINGS}")
    sign, number, unit = found.groups()
    amount = _number(number) if sign in ("", "+") else -_number(number)
    return CeilingChange(amount, relative=bool(sign), percent=unit == "%")


def parse_number(text: str) -> float | None:
    """A number as people type it, perhaps with a decimal comma or the unit of luminance."""
    found = re.fullmatch(rf"({_NUMBER})\s*(?:{_NITS})?", text.strip(), re.IGNORECASE)
    return _number(found[1]) if found else None


def number_in(value: object, least: float, most: float) -> float:
    """A number, or text that holds one."""
    found = value
    if isinstance(value, str):
        text = value.strip().replace("\u2212", "-")
        found = parse_number(text.removeprefix("-"))
        found = -found if found and text.startswith("-") else found
    if isinstance(found, bool) or not isinstance(found, int | float) or not least <= found <= most:
        raise InvalidValue(f"{quote(str(value))} is not a number from {least:.10g} to {most:.10g}")
    return float(found)


def parse_percent(text: str) -> float:
    number = parse_number(text.strip().removesuffix("%"))
    if number is None or number > 100:
        raise InvalidValue(f"{quote(text)} is not a percentage from 0 to 100")
    return number


def parse_ambient(text: str) -> float:
    number = parse_number(text)
    if number is None or number > MOST_AMBIENT_NITS:
        raise InvalidValue(
            f"{quote(text)} is not a valid ambient luminance: use 0 to {MOST_AMBIENT_NITS:g} cd/m²"
        )
    return number


def parse_temperature(text: str) -> int:
    """0 stands for the panel's own white."""
    if text.strip().lower() == "native":
        return 0
    if kelvin := FILM_BASES.get(re.sub(r"[-_\s]", "", text.lower())):
        return kelvin
    found = re.fullmatch(_KELVIN, text.strip(), re.IGNORECASE)
    kelvin = int(found[1]) if found else 0
    if not LEAST_KELVIN <= kelvin <= MOST_KELVIN:
        raise InvalidValue(
            f"{kelvin or quote(text)} is not a valid colour temperature: "
            f"use {LEAST_KELVIN} to {MOST_KELVIN} K (5000 or 5000K), native, clear-base or blue-base"
        )
    return kelvin


def parse_night(value: object) -> tuple[bool, int | None]:
    """Return whether the night is on, and its temperature if one is named."""
    text = str(value).strip().lower()
    if text in ("on", "true", "off", "false"):
        return text in ("on", "true"), None
    found = re.fullmatch(_KELVIN, text)
    if not found or not LEAST_KELVIN <= int(found[1]) <= NATIVE_KELVIN:
        raise InvalidValue(
            f"{quote(str(value))} is not valid for the night: "
            f"use {LEAST_KELVIN} to {NATIVE_KELVIN} K (3400 or 3400K), on or off"
        )
    return True, int(found[1])


def parse_temperature_step(text: str) -> int | None:
    """None for a text with no sign, which is no step."""
    if not text.strip().startswith(_SIGNS):
        return None
    found = re.fullmatch(r".\s*(\d{1,9})\s*k?", text.strip(), re.IGNORECASE)
    if not found:
        raise InvalidValue(f"{quote(text)} is not a valid step of colour temperature: use +500 or -500")
    return check_temperature_step(int(found[1]) * (1 if text.strip()[0] == "+" else -1))


def check_temperature_step(kelvin: int) -> int:
    if abs(kelvin) > MOST_KELVIN - LEAST_KELVIN:
        raise InvalidValue(f"a step of {kelvin:+} K is over the limit of {MOST_KELVIN - LEAST_KELVIN} K")
    return kelvin


def check_curve(name: str) -> str:
    """In its one spelling, such as `gamma:2.2`."""
    compact = "".join(name.lower().split())
    if compact in ("native", "srgb", "gsdf"):
        return compact
    found = re.fullmatch(rf"gamma[:=]?({_NUMBER})", compact)
    if not found or not LEAST_GAMMA <= _number(found[1]) <= MOST_GAMMA:
        gammas = f"gamma:G with G from {LEAST_GAMMA:g} to {MOST_GAMMA:g}"
        raise InvalidValue(f"unknown curve {quote(name)}: choose from native, srgb, gsdf, or {gammas}")
    return f"gamma:{_number(found[1]):g}"


def check_choice(name: str, kind: str, choices: tuple[str, ...]) -> str:
    if name.strip().lower() not in choices:
        raise InvalidValue(f"unknown {kind} {quote(name)}: choose from {', '.join(choices)}")
    return name.strip().lower()


def parse_flag(value: object) -> bool:
    return check_choice(str(value), "value", ("true", "false")) == "true"


def parse_duration_s(text: str) -> int:
    """`90s`, `30m`, `1h30m`; a bare number is minutes."""
    part = rf"({_NUMBER})(h|min|m|s)"
    compact = "".join(text.lower().split())
    if re.fullmatch(_NUMBER, compact):
        compact += "m"
    seconds = 0.0
    if re.fullmatch(rf"(?:{part}){{1,3}}", compact):
        seconds = sum(_number(number) * _SECONDS_IN[unit[0]] for number, unit in re.findall(part, compact))
    if not 0 < seconds <= MOST_PAUSE_S:
        raise InvalidValue(f"{quote(text)} is not a valid duration: use one such as 90s, 30m, 2h or 1h30m")
    return math.ceil(seconds)


def _number(text: str) -> float:
    return float(text.replace(",", "."))
