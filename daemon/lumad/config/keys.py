"""The config's keys, their checks, and the settings that they give each display. See docs/config.md."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from lumad import inputs, values
from lumad.automation.night import NightChoice
from lumad.config import checks, classes, files, spelling
from lumad.config.automation import AutomationConfig
from lumad.config.checks import Omissions, rising
from lumad.config.files import ConfigError
from lumad.config.spelling import SECTIONS, normal
from lumad.control.budget import DEFAULT_WRITES_PER_DAY, Budget
from lumad.light.curves import Curve
from lumad.modes.settings import ModeSettings
from lumad.qa.due import Interval, parse_interval
from lumad.qa.limits import SHIPPED
from lumad.settings import CURVE, PLAIN
from lumad.values import InvalidValue, number_in
from lumad.wording import quote
from lumadrivers.mccs import BACKLIGHT_VCP_CODES

Flat = dict[str, Any]  # checked values by dotted key, such as "zones.levels"

MOST_LABEL_LETTERS = 40

_MOST_INPUTS = 32
_MOST_PROBLEMS = 20
_RESERVED_LABELS = ("focused", "showing", "others", "unfocused")


@dataclass(frozen=True)
class DisplayConfig:
    settings: Mapping[str, object]  # by name: those that hold unless a command or a source says otherwise
    modes: ModeSettings
    budget: Budget
    low_nits: float | None
    high_nits: float | None
    backlight: bool | str  # a text names the device
    backlight_codes: tuple[int, int] | None  # the darkest and the brightest
    read_back: bool
    undoes_outside_changes: bool
    ramp: bool | None  # None leaves it to lumad's guess
    curve: Curve
    ambient_is_set: bool
    sensor: Path | None
    inputs: dict[str, int]  # the user's names for the monitor's inputs
    lg_input_command: bool
    verify_every: Interval | None
    label: str = ""
    ignored: bool = False
    backlight_vcp: int | None = None
    input_read_back: bool = True
    own_inputs: list[int] | None = None  # what the config's value can mean. None leaves it to lumad's guess

    @property
    def runs_backwards(self) -> bool:
        return self.backlight_codes is not None and self.backlight_codes[0] > self.backlight_codes[1]


class Config:
    def __init__(self) -> None:
        self._omissions = Omissions()
        self.automation = AutomationConfig(self._omissions)
        self.classes = dict(SHIPPED)  # by `presets.key` of their names
        self.portal, self.linked = False, True
        self._common: Flat = {}
        self._sections: dict[str, Flat] = {}

    @property
    def omitted(self) -> list[ConfigError]:
        return [*self._omissions.found, *self.automation.omitted]

    @property
    def problems(self) -> tuple[str, ...]:
        """A line for each thing that the files say, and that is left out."""
        lines = [str(each) for each in self.omitted]
        rest = len(lines) - _MOST_PROBLEMS
        return (*lines[:_MOST_PROBLEMS], *[f"{rest} more of the config's entries are left out"] * (rest > 0))

    @property
    def start_levels(self) -> tuple[float, ...]:
        """Of mode `auto`, on a display with none of its own."""
        return tuple(self._common.get("auto.levels", ModeSettings().auto.levels))

    def add(self, path: Path, document: dict[str, Any]) -> None:
        """Lay a file over those added before it."""
        self._omissions.path = path
        document, ambiguous = spelling.settled(document)
        for key in ambiguous:
            self._omissions.forgiving = True
            self._omissions.note(f"{key} is left out: it {spelling.TWICE}")
        try:
            for key, value in document.items():
                self._add_entry(key, value)
            self.automation.check()
        except InvalidValue as error:
            raise ConfigError(path, str(error)) from error
        tables = {**self._sections, "": self._common}
        self.automation.nights = {name: each["night"] for name, each in tables.items() if "night" in each}

    def for_display(self, names: Sequence[str]) -> DisplayConfig:
        """`names` are those that the display answers to, the least specific first."""
        flat = dict(self._common)
        for name in names:
            section = self._sections.get(name.casefold(), {})
            if "max_luminance" in section:  # the two ends of a range come from one section
                flat.pop("min_luminance", None)
            _lay_over(flat, section)
        settings = {each.name: flat.get(each.key, each.default) for each in PLAIN}
        return DisplayConfig(
            settings=settings,
            modes=_mode_settings(flat),
            budget=Budget(flat.get("wear.writes_per_day", DEFAULT_WRITES_PER_DAY)),
            low_nits=flat.get("min_luminance"),
            high_nits=flat.get("max_luminance"),
            backlight=flat.get("backlight", True),
            backlight_codes=flat.get("backlight_codes"),
            read_back=flat.get("read_back", True),
            undoes_outside_changes=flat.get("outside_changes") == "undo",
            ramp=flat.get("ramp"),
            curve=Curve(
                CURVE.among(settings),
                flat.get("ambient_luminance", 0.0),
                flat.get("min_black", 0.0),
                flat.get("luminance_ratio"),
            ),
            ambient_is_set="ambient_luminance" in flat,
            sensor=flat.get("sensor"),
            inputs=flat.get("inputs", {}),
            own_inputs=flat.get("own_input"),
            lg_input_command=flat.get("input_command") == "lg",
            verify_every=flat.get("verify_every"),
            label=flat.get("label", ""),
            ignored=flat.get("ignore", False),
            backlight_vcp=flat.get("backlight_vcp"),
            input_read_back=flat.get("input_read_back", flat.get("read_back", True)),
        )

    def unmatched(self, names: Iterable[str]) -> list[str]:
        """The display sections that none of these names selects."""
        return sorted(self._sections.keys() - {name.casefold() for name in names})

    def _add_entry(self, key: str, value: Any) -> None:
        section = spelling.section_key(key)
        if section in SECTIONS:
            self.automation.add(section, value)
        elif section == "class":
            classes.add(self.classes, value)
        elif section == "portal":
            self.portal = checks.checked("portal", value, values.parse_flag)
        elif section == "linked":
            self.linked = checks.checked("linked", value, values.parse_flag)
        elif section == "display":
            if not isinstance(value, dict) or not all(isinstance(table, dict) for table in value.values()):
                raise InvalidValue('display: name the display, as in [display."HDMI-A-1"]')
            for name, table in value.items():
                self._add_display(name, table)
        else:
            self._common.update(_checked(key, value, _COMMON_KEYS))

    def _add_display(self, name: str, table: dict[str, Any]) -> None:
        section = self._sections.setdefault(spelling.display_key(name), {})
        header = f"[display.{quote(name)}]"
        try:
            for key, value in table.items():
                _lay_over(section, dict(_checked(key, value, _DISPLAY_KEYS)))
        except InvalidValue as error:
            raise InvalidValue(f"{header} {error}") from error
        if section.get("min_luminance", -1) >= section.get("max_luminance", 0):
            self._omissions.lack(f"{header} min_luminance: needs a max_luminance above it")
            del section["min_luminance"]
        if "*" in name:
            self._omissions.note(f"{header} is left out: a section names one display, with no wildcards")


def load(path: Path | None, text_of: Callable[[Path], str] = files.text_of) -> Config:
    """Read the config from this file alone, or else from the XDG folders."""
    return load_all([path] if path else files.default_paths(), text_of)


def load_all(paths: Sequence[Path], text_of: Callable[[Path], str] = files.text_of) -> Config:
    """Each file is laid over those before it."""
    config = Config()
    for each in paths:
        config.add(each, files.parse(each, text_of(each)))
    return config


def _lay_over(flat: Flat, later: Flat) -> None:
    """Key by key, and the inputs name by name."""
    named = [*flat.get("inputs", {}).items(), *later.get("inputs", {}).items()]
    flat.update(later, inputs=dict({inputs.key(name): (name, code) for name, code in named}.values()))


def _mode_settings(flat: Flat) -> ModeSettings:
    def section(name: str) -> Any:
        own = {key.partition(".")[2]: value for key, value in flat.items() if key.startswith(f"{name}.")}
        return replace(getattr(ModeSettings(), name), **own)

    return ModeSettings(*(section(field.name) for field in fields(ModeSettings)))


def _checked(key: str, value: Any, keys: checks.Checks) -> Iterator[tuple[str, Any]]:
    name = normal(key)
    if name in keys:
        yield name, checks.checked(name, value, keys[name])
    elif any(known.startswith(f"{name}.") for known in keys):
        if not isinstance(value, dict):
            raise InvalidValue(f"{name}: is a section, to be written as [{name}]")
        for inner_key, inner_value in value.items():
            yield from _checked(f"{name}.{inner_key}", inner_value, keys)
    else:
        raise InvalidValue(f"unknown key {quote(key)}: the nearest valid key is {_nearest(name)}")


def _nearest(name: str) -> str:
    dotted = {key.partition(".")[0] for key in _DISPLAY_KEYS if "." in key}
    sections = {"class", "display", "linked", "portal", *SECTIONS, *dotted}
    nearest = checks.nearest(name, [*_DISPLAY_KEYS, *sorted(sections)])
    if nearest in _DISPLAY_KEYS and nearest not in _COMMON_KEYS:
        return f'"{nearest}", in a [display."NAME"] section'
    if nearest in ("linked", "portal") or ("." in name and nearest in _COMMON_KEYS and "." not in nearest):
        return f'"{nearest}", above the first section'
    return f'"{nearest}"'


def _writes_per_day(value: Any) -> int | None:
    if str(value).strip().lower() == "unlimited":
        return None
    try:
        count = number_in(value, 0, 100_000)
    except InvalidValue as error:
        raise InvalidValue(f'{error}, or "unlimited"') from error
    if not count.is_integer():
        raise InvalidValue(f"{count:g} is not a whole number")
    return int(count)


def _label(value: Any) -> str:
    """An empty label takes back that of a less specific section."""
    label = unicodedata.normalize("NFC", " ".join(str(value).split()))
    if type(value) not in (str, int) or not label.isprintable() or len(label) > MOST_LABEL_LETTERS:
        raise InvalidValue(f"{quote(str(value))} is not a text of up to {MOST_LABEL_LETTERS} letters")
    if label.casefold() in _RESERVED_LABELS:
        raise InvalidValue(f"{quote(label)} has a meaning of its own for `-d` or a rule: choose another")
    return label


def _backlight(value: Any) -> bool | str:
    """A device's path is as good as its name, because `doctor` and ddcutil print paths."""
    name = str(value).strip().rstrip("/").rpartition("/")[2]
    if name.lower() in ("true", "false"):
        return values.parse_flag(name)
    if not isinstance(value, str) or not re.fullmatch(r"[A-Za-z0-9][\w.:@,-]{0,99}", name, re.ASCII):
        raise InvalidValue(f'{quote(str(value))} is not true, false, or a name such as "i2c-7"')
    return name


def _backlight_codes(value: Any) -> tuple[int, int]:
    darkest, brightest = checks.numbers(value, 2, 0, 2**31)
    if not (darkest.is_integer() and brightest.is_integer() and darkest != brightest):
        raise InvalidValue("needs two different whole numbers, the darkest code first")
    return int(darkest), int(brightest)


def _backlight_vcp(value: Any) -> int:
    """A bare number may be hexadecimal, as ddcutil lists it, or decimal: no two of these codes clash."""
    code = inputs.number(str(value))
    if code is None or (vcp := inputs.settled(code, BACKLIGHT_VCP_CODES)) not in BACKLIGHT_VCP_CODES:
        raise InvalidValue(f"{quote(str(value))} is not 0x10, 0x6b or 0x13")
    return vcp


def _inputs(table: Any) -> dict[str, int]:
    if not isinstance(table, dict) or len(table) > _MOST_INPUTS:
        raise InvalidValue(f"needs up to {_MOST_INPUTS} names with their values, as in {{ laptop = 0x1b }}")
    found = {}
    for name, value in table.items():
        if not inputs.key(name) or not name.isprintable() or len(name) > 60 or inputs.is_hex(name):
            raise InvalidValue(f"{quote(name)} is not a name of 1 to 60 letters")
        found[name.strip()] = _input_code(value)
    return found


def _input_code(value: Any) -> Any:
    code = value
    if isinstance(value, str):
        code = inputs.STANDARD.get(inputs.key(value), inputs.number(value))
    if type(code) not in (int, inputs.Bare) or not inputs.LEAST_CODE <= code <= inputs.MOST_CODE:
        raise InvalidValue(f'{quote(str(value))} is not a value from 0x01 to 0xfe, or a name such as "hdmi1"')
    return code


_COMMON_KEYS: checks.Checks = {
    **{each.key: each.parse for each in PLAIN},
    "night": lambda value: NightChoice(*values.parse_night(value)),
    "ambient_luminance": lambda value: number_in(value, 0, values.MOST_AMBIENT_NITS),
    "min_black": lambda value: number_in(value, 0, 100),
    "luminance_ratio": lambda value: number_in(value, 10, 1_000_000),
    "auto.levels": lambda value: checks.numbers(value, 3, 0.1, 1),
    "zones.levels": lambda value: rising(value, 3, 0.01, 1),
    "zones.boundaries": lambda value: rising(value, 4, 0, 255),
    "zones.share": lambda value: number_in(value, 0, 1),
    "zones.key": lambda value: values.check_choice(str(value), "key", ("auto", "mode", "mean")),
    "zones.contrast": lambda value: number_in(value, 0, 1),
    "average.gamma": lambda value: number_in(value, 1, 3),
    "average.time_constant": lambda value: number_in(value, 0.1, 60),
    "average.floor": lambda value: number_in(value, 0.1, 1),
    "saver.psnr": lambda value: number_in(value, 20, 60),
    "saver.floor": lambda value: number_in(value, 0.1, 1),
    "comfort.threshold": lambda value: number_in(value, 0, 255),
    "comfort.floor": lambda value: number_in(value, 0.1, 1),
    "oled.threshold": lambda value: number_in(value, 0, 255),
    "oled.floor": lambda value: number_in(value, 0.1, 1),
    "oled.black_lift": lambda value: number_in(value, 0, 20),
    "oled.form": lambda value: values.check_choice(str(value), "form", ("table", "proportional", "half")),
    "wear.writes_per_day": _writes_per_day,
    "verify_every": lambda value: parse_interval(str(value)),
}
_DISPLAY_KEYS: checks.Checks = {
    **_COMMON_KEYS,
    "label": _label,
    "ignore": values.parse_flag,
    "sensor": checks.path,
    "backlight": _backlight,
    "backlight_codes": _backlight_codes,
    "backlight_vcp": _backlight_vcp,
    "input_read_back": values.parse_flag,
    "read_back": values.parse_flag,
    "outside_changes": lambda value: values.check_choice(str(value), "value", ("follow", "undo")),
    "ramp": values.parse_flag,
    "inputs": _inputs,
    "own_input": lambda value: inputs.meanings(_input_code(value)),
    "input_command": lambda value: values.check_choice(str(value), "command", ("standard", "lg")),
    "min_luminance": lambda value: number_in(value, 0, values.MOST_NITS),
    "max_luminance": lambda value: number_in(value, values.LEAST_NITS, values.MOST_NITS),
}
