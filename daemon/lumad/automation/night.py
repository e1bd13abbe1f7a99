"""Warm from sunset to sunrise: where the night stands, and when it beats the user's own temperature."""

import bisect
import datetime
import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from lumad.automation import sun
from lumad.automation.precedence import COMMAND, NIGHT, RULE, Advice, Claim, Situation
from lumad.light import NATIVE_KELVIN
from lumad.settings import TEMPERATURE, Setting

DEFAULT_KELVIN = 3400

_TRANSITION_S = 1800.0
_STEPS = 200  # of a transition, each too small to see


@dataclass(frozen=True)
class NightChoice:
    """What the user has asked of the night. None leaves a field to the next in line."""

    on: bool | None = None
    kelvin: int | None = None
    set_s: float | None = None  # since the epoch
    tonight_kelvin: int | None = None  # a temperature that was set in the dark, and ends with that night
    tonight_set_s: float | None = None

    def over(self, other: "NightChoice") -> Self:
        return replace(self, **{key: vars(other)[key] for key, value in vars(self).items() if value is None})

    def without(self, other: "NightChoice") -> Self:
        cleared: dict[str, Any] = {key: None for key, value in vars(other).items() if value is not None}
        return replace(self, **cleared)

    def tonight(self, since_s: float) -> Claim | None:
        """Return the temperature that was set in the dark since then, unless `set-night` came after it."""
        if self.tonight_set_s is None or self.tonight_set_s < max(since_s, self.set_s or 0):
            return None
        return Claim(COMMAND, self.tonight_kelvin or 0, self.tonight_set_s)


class Turn(NamedTuple):
    """A sunset or a sunrise. A polar night has a sunset at each noon, and a polar day a sunrise."""

    at_s: float
    dark: bool


class Sky(NamedTuple):
    """The last two turns of the sun, and the next."""

    before: Turn
    last: Turn
    coming: Turn

    @classmethod
    def at(cls, now_s: float, place: tuple[float, float]) -> Self:
        today = datetime.datetime.fromtimestamp(now_s, datetime.UTC).date()
        turns = sorted(
            Turn(at_s, not rising)
            for days in range(-3, 4)
            for rising in (True, False)
            if (at_s := sun.event_s(rising, today + datetime.timedelta(days), *place)) is not None
        )
        past = bisect.bisect_right(turns, Turn(now_s, True))
        return cls(*turns[past - 2 : past + 1])

    def fades(self, choice: NightChoice) -> bool:
        """Whether the last turn has begun a slow change. A command is seen at once, and so ends that."""
        if (choice.set_s or 0) >= self.last.at_s or choice.tonight(self.last.at_s):
            return False
        return self.before.dark != self.last.dark or bool(self.last.dark and choice.tonight(self.before.at_s))

    def progress(self, now_s: float) -> float:
        return min((now_s - self.last.at_s) / self._span_s, 1.0)

    def next_step_s(self, now_s: float) -> float:
        """When a slow change next has something new to say."""
        end_s = self.last.at_s + self._span_s
        return min(now_s + _TRANSITION_S / _STEPS, end_s) if now_s < end_s else self.coming.at_s

    @property
    def _span_s(self) -> float:
        return min(_TRANSITION_S, self.coming.at_s - self.last.at_s)


@dataclass(frozen=True)
class Warmth(Advice):
    """The night's advice to one display, at one moment."""

    choice: NightChoice
    sky: Sky
    progress: float  # of the change that the last turn has begun

    takes_light = True

    @property
    def fading(self) -> bool:
        return self.progress < 1

    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        if setting is not TEMPERATURE or situation.night_kelvin:
            return below
        own = situation.winner(setting, below)
        start, end = (self._after(turn, own) for turn in (self.sky.before, self.sky.last))
        if self.fading and start.value != end.value:
            assert setting.between
            kelvin = setting.between(start.value, end.value, self.progress)
            return Claim(NIGHT, kelvin, math.inf, ends=(start.value, end.value), coarse=end.value)
        return below if end is own else replace(end, since_s=math.inf)

    def _after(self, turn: Turn, own: Claim) -> Claim:
        """Return what holds from this turn to the next. `own` is what would hold with no night."""
        if not turn.dark:
            return own
        if (tonight := self.choice.tonight(turn.at_s)) and tonight.since_s >= own.since_s:
            return tonight
        set_s, kelvin = self.choice.set_s or 0, self.choice.kelvin or DEFAULT_KELVIN
        beats_after_s = {COMMAND: max(set_s, turn.at_s), RULE: set_s}.get(own.source, math.inf)
        if own.since_s > beats_after_s or (own.value or NATIVE_KELVIN) <= kelvin:
            return own
        return Claim(NIGHT, kelvin)


def today(now_s: float, place: tuple[float, float]) -> dict[str, Any]:
    """The sunrise and the sunset around this local day's noon, for the status."""
    noon = datetime.datetime.combine(datetime.datetime.fromtimestamp(now_s), datetime.time(12))
    day = datetime.datetime.fromtimestamp(noon.timestamp() + 240 * place[1], datetime.UTC).date()
    rise_s, set_s = (sun.event_s(rising, day, *place) for rising in (True, False))
    if rise_s is None or set_s is None:
        return {"sunrise": None, "sunset": None, "polar": "night" if rise_s is None else "day"}
    return {"sunrise": float(round(rise_s)), "sunset": float(round(set_s)), "polar": None}
