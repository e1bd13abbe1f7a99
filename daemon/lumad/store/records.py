"""The records that the service stores. Each refuses values that it cannot have written."""

import functools
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, make_dataclass, replace
from typing import Any, TypeVar

from lumad import inputs, values
from lumad.automation import ambient
from lumad.automation.night import NightChoice
from lumad.automation.taste import MOST_LESSONS, Lesson, Occasion
from lumad.control.budget import Ledger
from lumad.control.steering import PLAUSIBLE
from lumad.light.calibration import Calibration
from lumad.settings import MODE, SETTINGS, Setting

T = TypeVar("T")

ALL_DISPLAYS = "*"
INVALID = (ValueError, TypeError, RecursionError)  # what a record raises for values that it cannot have
UNTIL_RESUMED = 0.0
NOT_PAUSED = -1.0
MOST_RESTARTS = 3
ROOM = "ambient"  # the key of the onset of the room's light. A rule's goes by the rule's own key

_MOST_CODE = 2**32
# Release 0.1.0 refuses a field that it does not know, so any other is written only once it has a value.
_FIRST_FIELDS = [name for each in SETTINGS[:5] for name in each.stored_as]
_ChoiceFields = make_dataclass(
    "_ChoiceFields", [(name, object, None) for each in SETTINGS for name in each.stored_as], frozen=True
)


def _require(value: Any, least: float, most: float, whole: bool = False, optional: bool = False) -> None:
    if value is None and optional:
        return
    if type(value) not in ((int,) if whole else (int, float)) or not least <= value <= most:
        raise ValueError("a value is out of range")


@dataclass(frozen=True)
class Choice(_ChoiceFields):  # type: ignore[misc, valid-type]
    """What the user has asked for, of one display or of all. None leaves a setting to the next in line.

    Each setting has two fields: its value, and when that was asked for, since the epoch. The pause's value is
    its end since the epoch, or UNTIL_RESUMED, or NOT_PAUSED.
    """

    def __post_init__(self) -> None:
        for setting in SETTINGS:
            _require(self.set_s(setting), -1e12, 1e12, optional=True)
            value = self.value(setting)
            if value in (None, setting.default):
                continue
            if setting.limits:
                _require(value, *setting.limits, whole=setting.signature == "u")
            # A later release may have more modes.
            elif not (isinstance(value, str) if setting is MODE else setting.parse(value) == value):
                raise ValueError(f"a {setting.noun} is not a name")

    @classmethod
    def of(cls, by_name: Mapping[str, object], wall_s: float | None) -> "Choice":
        """Return the choice of these values, made at that time."""
        given: dict[str, object] = {}
        for setting in SETTINGS:
            if setting.name in by_name:
                given.update(zip(setting.stored_as, (by_name[setting.name], wall_s), strict=True))
        return cls(**given)

    @property
    def stored(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if value is not None or key in _FIRST_FIELDS}

    def value(self, setting: Setting[T]) -> T | None:
        value: T | None = getattr(self, setting.stored_as[0])
        return value

    def set_s(self, setting: Setting[Any]) -> float | None:
        set_s: float | None = getattr(self, setting.stored_as[1])
        return set_s

    @property
    def names(self) -> list[str]:
        """Those of the settings that it has a value for."""
        return [each.name for each in SETTINGS if self.value(each) is not None]

    def only(self, names: Collection[str]) -> "Choice":
        kept = (key for each in SETTINGS if each.name in names for key in each.stored_as)
        return Choice(**{key: getattr(self, key) for key in kept})

    def shifted(self, by_s: float) -> "Choice":
        return replace(
            self, **{each.stored_as[1]: at_s + by_s for each in SETTINGS if (at_s := self.set_s(each))}
        )

    def without(self, other: "Choice") -> "Choice":
        return self.only({*self.names} - {*other.names})

    def over(self, other: "Choice") -> "Choice":
        return replace(other, **{name: value for name, value in vars(self).items() if value is not None})


@dataclass(frozen=True)
class Applied:
    """What presets have set, of one display or of all."""

    values: dict[str, Any] = field(default_factory=dict)  # the fields of a Choice
    adjusted: list[str] = field(default_factory=list)  # the settings that a command has changed since

    def __post_init__(self) -> None:
        if not (isinstance(self.values, dict) and isinstance(self.adjusted, list) and self.choice):
            raise ValueError("a value is of the wrong kind")
        if not all(isinstance(name, str) for name in self.adjusted):
            raise ValueError("a setting is not a name")

    @classmethod
    def of(cls, choice: Choice, adjusted: Collection[str] = ()) -> "Applied":
        return cls({name: value for name, value in vars(choice).items() if value is not None}, [*adjusted])

    @property
    def choice(self) -> Choice:
        """A later release may have more settings."""
        return Choice(**{each.name: self.values.get(each.name) for each in fields(Choice)})


@dataclass(frozen=True)
class StoredNight(NightChoice):
    """The user's `set-night`, for one display or for all."""

    def __post_init__(self) -> None:
        for kelvin in (self.kelvin, None if self.tonight_kelvin == 0 else self.tonight_kelvin):
            _require(kelvin, values.LEAST_KELVIN, values.MOST_KELVIN, whole=True, optional=True)
        for at_s in (self.set_s, self.tonight_set_s):
            _require(at_s, -1e12, 1e12, optional=True)
        if not isinstance(self.on, bool | None):
            raise ValueError("a value is of the wrong kind")


@dataclass(frozen=True)
class BacklightRecord:
    max_code: int
    code: int  # as last read or written
    first_share: float  # of its range, where the backlight stood when it was first found
    rest_code: int | None = None  # where a stop must leave it; None once it has been left there
    day: int = 0
    writes: int = 0
    last_dimming_wall_s: float = 0.0
    ageing: float = 1.0  # as a sensor has proven it

    def __post_init__(self) -> None:
        _require(self.max_code, 1, _MOST_CODE, whole=True)
        _require(self.code, 0, self.max_code, whole=True)
        _require(self.first_share, 0, 1)
        _require(self.ageing, *PLAUSIBLE)
        _require(self.rest_code, 0, self.max_code, whole=True, optional=True)
        for count in (self.day, self.writes):
            _require(count, 0, 2**31 - 1, whole=True)
        _require(self.last_dimming_wall_s, -math.inf, 1e12)

    @property
    def ledger(self) -> Ledger:
        return Ledger(self.day, self.writes, self.last_dimming_wall_s)


@dataclass(frozen=True)
class MonitorRecord:
    """What has been learnt of a monitor's faults, and of its inputs."""

    restarts: int = 0  # in a row, each just after a message of ours
    restart_s: float = 0.0  # of the last, since the epoch
    by_write: bool = False  # some came after a write, so a harmless read proves nothing
    restart_code: int | None = None  # at which it came back from the last, if it had lost our write
    max_code: int | None = None  # of the backlight that the true ends belong to
    true_least: int | None = None
    true_most: int | None = None
    menu_code: int | None = None  # as last set from outside
    recent_codes: list[int] = field(default_factory=list)  # at which we have lately had it
    listed_inputs: list[int] | None = None  # None until it has given its capabilities
    read_inputs: list[int] = field(default_factory=list)  # at which it has been found
    switched_away: bool = False  # its input has been switched, and it has not answered since
    unmuted_volume: int | None = None  # from before a mute

    def __post_init__(self) -> None:
        _require(self.restarts, 0, 1000, whole=True)
        _require(self.restart_s, 0, 1e12)
        lists = self.recent_codes, self.read_inputs, self.listed_inputs or []
        if not isinstance(self.by_write, bool) or not all(isinstance(each, list) for each in lists):
            raise ValueError("a value is of the wrong kind")
        ends = (self.max_code, self.true_least, self.true_most)
        for code in (*ends, self.restart_code, self.menu_code, *self.recent_codes):
            _require(code, 0, _MOST_CODE, whole=True, optional=True)
        for code in (*(self.listed_inputs or ()), *self.read_inputs):
            _require(code, inputs.LEAST_CODE, inputs.MOST_CODE, whole=True)
        _require(self.unmuted_volume, 1, 100, whole=True, optional=True)

    @property
    def harmed(self) -> bool:
        """True if nothing may be sent to it any more."""
        return self.restarts >= MOST_RESTARTS

    def pardoned(self) -> "MonitorRecord":
        """The user asks for one more try."""
        return replace(self, restarts=MOST_RESTARTS - 1, restart_s=0.0) if self.harmed else self


@dataclass(frozen=True)
class Baseline:
    """A ramp as it was before our first change."""

    red: list[int]
    green: list[int]
    blue: list[int]

    def __post_init__(self) -> None:
        for row in (self.red, self.green, self.blue):
            if not isinstance(row, list) or len(row) != len(self.red) or len(row) < 2:
                raise ValueError("a ramp has rows of unequal length")
            for entry in row:
                _require(entry, 0, 65535, whole=True)


@dataclass(frozen=True)
class Calibrations:
    """A display's calibration in force, the calibration before it, and its test results."""

    current: dict[str, Any] | None = None
    previous: dict[str, Any] | None = None
    verifications: list[dict[str, Any]] = field(default_factory=list)
    visual_checks: list[dict[str, Any]] = field(default_factory=list)

    def __post_init__(self) -> None:
        for stored in (self.current, self.previous):
            if stored is not None:
                Calibration.of(stored)
        if not (isinstance(self.verifications, list) and isinstance(self.visual_checks, list)):
            raise ValueError("the tests are not a list")
        for result in (*self.verifications, *self.visual_checks):
            if not isinstance(result, dict) or not isinstance(result.get("passed"), bool):
                raise ValueError("a test's result has no verdict")
            _require(result.get("made_s"), 0, 1e11)
        if not all(isinstance(result.get("answers"), dict) for result in self.visual_checks):
            raise ValueError("a visual check has no answers")
        for result in self.verifications:
            for key in ("limit", "contrast_error", "white", "black"):
                _require(result.get(key), 0, 1e11)

    @classmethod
    def split(cls, stored: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the sound parts and the bad ones, as each calibration and test has a value by itself."""

        def is_sound(name: str, value: Any) -> bool:
            try:
                return name not in vars(cls()) or bool(cls(**{name: value}))
            except INVALID:
                return False

        sound, bad = {}, {}
        for name, value in stored.items():
            if is_sound(name, value):
                sound[name] = value
            elif is_sound(name, []) and isinstance(value, list):
                sound[name] = [each for each in value if is_sound(name, [each])]
                bad[name] = [each for each in value if not is_sound(name, [each])]
            else:
                bad[name] = value
        return sound, bad


@dataclass(frozen=True)
class Port:
    """Where a monitor was last seen, so that its records stay with it when it gets a twin."""

    connector: str

    def __post_init__(self) -> None:
        if not isinstance(self.connector, str):
            raise ValueError("a connector is not a name")


@dataclass(frozen=True)
class Reminder:
    due_s: float  # of the overdue test that the user has been told of

    def __post_init__(self) -> None:
        _require(self.due_s, 0, 1e12)


@dataclass(frozen=True)
class Lessons:
    """The ceilings that the user has taught a source, each with what the source saw then."""

    points: list[list[float]]  # such as lux, and cd/m²; the oldest first

    def __post_init__(self) -> None:
        if not isinstance(self.points, list) or len(self.points) > 1000:
            raise ValueError("the lessons are not a list")
        for lux, nits in self.points:
            _require(lux, 0, ambient.MOST_LUX)
            _require(nits, values.LEAST_NITS, values.MOST_NITS)


@dataclass(frozen=True)
class StoredLesson(Occasion):
    """One correction in mode `auto`, as `automation/taste.py` has it."""

    value: float = 0.0

    def __post_init__(self) -> None:
        _require(self.at_s, -1e12, 1e12)
        _require(self.zone, 0, 2, whole=True, optional=True)
        _require(self.lux, 0, ambient.MOST_LUX, optional=True)
        _require(self.evening, 0, 1)
        _require(self.value, -10, 10)
        if not (
            isinstance(self.on_battery, bool)
            and isinstance(self.display, str)
            and isinstance(self.group, str)
        ):
            raise ValueError("a value is of the wrong kind")


@functools.lru_cache(maxsize=2 * MOST_LESSONS)
def lesson_of(stored: StoredLesson) -> Lesson:
    return Lesson(Occasion(*(getattr(stored, each.name) for each in fields(Occasion))), stored.value)


@dataclass(frozen=True)
class Offset:
    """How one display stands to what mode `auto` has learnt for all."""

    factor: float = 1.0  # by the corrections of this display alone
    base_nits: float = 1.0  # that the lessons scale, where no sensor reads the room
    chosen_nits: float = 0.0  # the last ceiling of the user's that the base accounts for, and its time
    chosen_s: float = 0.0
    fresh_s: float = 0.0  # lessons from before this time have faded

    def __post_init__(self) -> None:
        for positive in (self.factor, self.base_nits):
            _require(positive, 1e-30, 1e30)
        for number in (self.chosen_nits, self.chosen_s, self.fresh_s):
            _require(number, -1e12, 1e12)


@dataclass(frozen=True)
class Onset:
    """The time from which a rule has held, or from which the room has had this light."""

    since_s: float  # by the wall clock
    lux: float = 0.0

    def __post_init__(self) -> None:
        _require(self.since_s, -1e12, 1e12)
        _require(self.lux, 0, ambient.MOST_LUX)


@dataclass(frozen=True)
class Permission:
    token: str  # brings the user's answer to the portal back, once

    def __post_init__(self) -> None:
        if not isinstance(self.token, str) or not self.token.isprintable():
            raise ValueError("the token is not a line of text")
