"""The settings of a display, one row each. Internal; see "Add a setting" in docs/architecture.md.

The config, presets, rules, the schedule, the stored choices, precedence, the command, D-Bus, the status, the
report and the window's forms all follow from these rows.
"""

from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from lumad import values
from lumad.light import NATIVE_KELVIN
from lumad.modes import DEFAULT_MODE, MODES

T = TypeVar("T")


class Setting(NamedTuple, Generic[T]):  # no dataclass, whose module takes a fifth of a `set-max` to import
    name: str  # in the code, where values go by it
    key: str  # in the config and the status
    noun: str  # in a sentence
    signature: str  # on D-Bus
    stored_as: tuple[str, str]  # the fields of choices.json for the value, and for when it was chosen
    default: T
    parse: Callable[[object], T]  # from a user's text, or a value of the config. It raises InvalidValue
    spell: Callable[[T], object] = lambda value: value  # as the config would have it
    limits: tuple[float, float] | None = None  # of a stored number
    between: Callable[[T, T, float], T] | None = None  # at a progress from 0 to 1, in steps that look even
    # For the command line: the command's name and summary, and its argument's name and help.
    command: str = ""
    summary: str = ""
    argument: tuple[str, str] = ("", "")
    # For the window: the field's label, the values in its list, and the hint that lets others be typed.
    label: str = ""
    offers: tuple[T, ...] = ()
    hint: str = ""
    unit: str = ""

    @property
    def method(self) -> str:
        return f"Set{self.key.title().replace('_', '')}"

    def among(self, by_name: Mapping[str, Any]) -> T:
        value: T = by_name[self.name]
        return value


def _kelvin_between(start: int, end: int, progress: float) -> int:
    return round(1 / ((1 - progress) / (start or NATIVE_KELVIN) + progress / (end or NATIVE_KELVIN)))


CEILING = Setting[float](
    name="ceiling_nits",
    key="max",
    noun="ceiling",
    signature="d",
    stored_as=("ceiling_nits", "ceiling_set_s"),
    default=values.MOST_NITS,  # in whose place each display has the brightness at which it was first found
    parse=lambda value: values.number_in(value, values.LEAST_NITS, values.MOST_NITS),
    limits=(values.LEAST_NITS, values.MOST_NITS),
    between=lambda start, end, progress: start * (end / start) ** progress,
    label="Ceiling",
    offers=(40, 80, 120, 200, 300),
    hint="in cd/m²",
    unit="cd/m²",
)
TEMPERATURE = Setting[int](
    name="kelvin",
    key="temperature",
    noun="temperature",
    signature="u",
    stored_as=("kelvin", "kelvin_set_s"),
    default=0,  # the panel's own white
    parse=lambda value: values.parse_temperature(str(value)),
    spell=lambda kelvin: kelvin or "native",
    limits=(values.LEAST_KELVIN, values.MOST_KELVIN),
    between=_kelvin_between,
    command="set-temp",
    summary="set the colour temperature",
    argument=("KELVIN", "1000 to 25000, a step (+500, -500), native, clear-base or blue-base"),
    label="Colour temperature",
    offers=(0, 2700, 3400, 4500, 5500, 6500),
    hint="in K",
    unit="K",
)
MODE = Setting[str](
    name="mode",
    key="mode",
    noun="mode",
    signature="s",
    stored_as=("mode", "mode_set_s"),
    default=DEFAULT_MODE,
    parse=lambda value: values.check_choice(str(value), "mode", MODES),
    command="set-mode",
    summary="choose how the light follows the picture",
    argument=("MODE", ", ".join(MODES)),
    label="Mode",
    offers=MODES,
)
CURVE = Setting[str](
    name="curve",
    key="curve",
    noun="curve",
    signature="s",
    stored_as=("curve", "curve_set_s"),
    default="native",
    parse=lambda value: values.check_curve(str(value)),
    command="set-curve",
    summary="choose the luminance of the greys",
    argument=("CURVE", "native, srgb, gamma:2.2 or gsdf (DICOM)"),
    label="Curve of the greys",
    offers=("native", "srgb", "gamma:2.2", "gsdf"),
    hint="such as gamma:2.4",
)
PAUSE = Setting[bool](
    name="paused",
    key="paused",
    noun="pause",
    signature="b",
    stored_as=("paused_until_s", "pause_set_s"),  # a choice holds the pause's end
    default=False,
    parse=values.parse_flag,
    limits=(-1, 1e12),
)

SETTINGS: tuple[Setting[Any], ...] = (CEILING, TEMPERATURE, MODE, CURVE, PAUSE)  # a new one goes last

# The ceiling and the pause have commands and D-Bus methods of their own, and no key in the config.
PLAIN = tuple(each for each in SETTINGS if each.command)
IN_PRESETS = (CEILING, *PLAIN)
SCHEDULED = tuple(each for each in SETTINGS if each.between)
