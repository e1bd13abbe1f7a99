"""Who sets each setting. This is the one place that decides it.

Each automatic source gives advice, and the advice that comes first has the last word. A command beats that
advice until the source next has something new to say. With neither, the config holds. And under the GSDF,
only commands count, and the advice that chose it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

from lumad.automation.ambient import Points
from lumad.picture.statistics import Statistics
from lumad.settings import CURVE, SETTINGS, Setting

COMMAND, RULE, SCHEDULE, AMBIENT, CONFIG = "command", "rule", "schedule", "ambient", "config"
NIGHT_LIGHT, LEARNT = "night-light", "learnt"
NIGHT = "night"  # of `set-night`, where NIGHT_LIGHT is the desktop's

_LAMP = 1.25  # times the ceiling, which is more than a dawn brings at once
_IN_WORDS = {AMBIENT: "ambient light", NIGHT_LIGHT: "the desktop's night light", LEARNT: "your corrections"}


@dataclass(frozen=True)
class Claim:
    source: str
    value: Any
    since_s: float = 0.0  # by the wall clock
    label: str = ""
    ends: tuple[Any, Any] | None = None  # of a slow change that is under way
    coarse: Any = None  # the one of those to take, where it can only be changed in one step

    @property
    def automatic(self) -> bool:
        return self.source not in (COMMAND, CONFIG)

    @property
    def is_lamp_half_on(self) -> bool:
        """True if the room has suddenly grown much brighter, and the ceiling has risen half of its way."""
        start, end = self.ends if self.source == AMBIENT and self.ends else (1, 1)
        return bool(end > _LAMP * start and self.value**2 >= start * end)

    @property
    def who(self) -> str:
        """Such as `rule (on battery)`."""
        return _IN_WORDS.get(self.source, self.source) + f" ({self.label})" * bool(self.label)


class Dim(NamedTuple):
    """A passing share of the light. It multiplies whatever the settings and the mode make of that."""

    share: float
    label: str
    fleeting: bool  # it comes and goes with the focus, all day


Claims = Mapping[str, Claim]  # by the setting's name
Taught = Mapping[str, Points]  # the lessons of each source that learns, by its name


@dataclass(frozen=True)
class Advice:
    """What one source has to say to one display. `below` is the answer of the sources that come after it."""

    looks: ClassVar[bool] = False  # it needs the picture, and is asked again at each frame
    takes_light: ClassVar[bool] = False  # it tints at times, though nothing in the config says so

    @property
    def fading(self) -> bool:
        """True during a slow change that the time of day has begun."""
        return False

    @property
    def dim(self) -> Dim | None:
        """Of several, the first holds."""
        return None

    @property
    def steady(self) -> bool:
        """True if the light is to stay where the mode has it, whatever the picture does."""
        return False

    def claim(self, setting: Setting[Any], below: Claim | None, situation: "Situation") -> Claim | None:
        return below

    def learn(self, nits: float, below: Taught, situation: "Situation") -> Taught:
        """The user has corrected the ceiling to this. Return the lessons that change."""
        return below


@dataclass(frozen=True)
class Situation:
    """All that decides one display's settings."""

    advice: Sequence[Advice] = ()
    commands: Claims = field(default_factory=dict)
    defaults: Mapping[str, object] = field(default_factory=dict)  # the config's, by the setting's name
    lessons: Taught = field(default_factory=dict)
    picture: Statistics | None = None
    desktop_ceiling: Claim | None = None  # by its automatic brightness
    learnt_ceiling: Claim | None = None  # by mode `auto`
    night_kelvin: int = 0  # of the desktop's night light

    def winner(self, setting: Setting[Any], advised: Claim | None) -> Claim:
        command = self.commands.get(setting.name)
        if advised and not (command and command.since_s >= advised.since_s):
            return advised
        return command or Claim(CONFIG, self.defaults.get(setting.name, setting.default))


def resolve(situation: Situation) -> Claims:
    if situation.winner(CURVE, None).value == "gsdf":
        situation = replace(situation, advice=())
    elif (curve := _winner(CURVE, situation)).value == "gsdf":
        choosers = [each for each in situation.advice if each.claim(CURVE, None, situation) == curve]
        situation = replace(situation, advice=choosers[:1])
    return {setting.name: _winner(setting, situation) for setting in SETTINGS}


def learn(situation: Situation, nits: float, chosen_curve: str | None) -> Taught:
    """Return the lessons that change when the user sets this ceiling."""
    taught: Taught = {}
    for advice in reversed(() if chosen_curve == "gsdf" else situation.advice):
        taught = advice.learn(nits, taught, situation)
    return taught


def advised(setting: Setting[Any], situation: Situation) -> Claim | None:
    """The sources' last word, which a command may still beat."""
    claim = None
    for advice in reversed(situation.advice):
        claim = advice.claim(setting, claim, situation)
    return claim


def _winner(setting: Setting[Any], situation: Situation) -> Claim:
    return situation.winner(setting, advised(setting, situation))
