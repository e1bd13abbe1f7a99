"""The last events of all displays, with their effects, for a bug report. It gives only what is listed here.

The time of a sunset tells where the user lives. So would the age of any event that the sunset has caused, and
so would the light, or the count of the steps, in the middle of its fade.
"""

import math
from collections import Counter, defaultdict, deque
from enum import Enum
from typing import NamedTuple

from lumad.display import events
from lumad.display.effects import Announce, CheckRamp, Effect, Order, ReadSensor, SetTimer, StoreBacklight
from lumad.display.events import Event, Frame, Inputs, Notice, RampSeen, SensorRead, Timer
from lumad.display.state import Display
from lumad.settings import IN_PRESETS, SCHEDULED
from lumadrivers.desktop.controls import Requests
from lumadrivers.errors import DriverError
from lumadrivers.problems import Problem

START = "+"  # of each line
CAUSES = " # "  # what follows is free text, which is for the reader to sieve

_MOST_ENTRIES = 500
# What the user, the picture or a cable has brought about. In a fade, only that and its sequel are kept.
_NEWS = (
    *(events.Command, events.Reconfigured, events.SliderMoved, events.Held, events.InputAndVolume),
    *(events.Attached, Notice, Frame),
)
_MOST_REPEATS = 20  # of one kind of event with no news in between, as what keeps repeating is a clock
_ROUTINE = (SetTimer, StoreBacklight, Announce, CheckRamp, ReadSensor)
_ASKING = (Order.AWAIT_USER, Order.ASK_IDLE_TIME)  # whose pace may go back to the start of a fade
_NIGHT_LIGHT_STEP_S = 600.0  # a desktop's fade has a step more often than this
_EXACT_GAP_S = 2.0

# By a value's class: the fields that are given. Those with a star tell of the light.
_FIELDS = {
    "Attached": "hardware replaced requests plugged output_due",
    "Hardware": "internal hdr backlight ramp capture capture_refused sharing has_ddc saves_power",
    "BacklightKind": "control wears",
    "RampKind": "method",
    "CaptureKind": "method",
    "Sharing": "automatic may_raise may_lower",
    "Requests": "dimming night_kelvin* moves_slider dims_backlight dims_unseen power",
    "Power": "turn on_battery battery_share idle_share",
    "Inputs": "choice incomplete shutdown unrecorded locked",
    "Choice": " ".join(each.name + "*" * (each in SCHEDULED) for each in IN_PRESETS),
    "Command": "inputs names_ceiling step retakes_ramp",
    "CeilingChange": "amount relative percent",
    "Held": "hold",
    "Hold": "had_backlight had_ramp code* nits*",
    "SliderMoved": "share* by_user for_all",
    "Step": "change shared leads",
    "Follow": "ratio",
    "Lead": "follow",
    "CaptureFailed": "cause",
    "Reading": "code* max_code least_code true_least true_most looks_dark strayed vcp",
    "BacklightRead": "result control input",
    "Standing": "code* writing* searching pinned",
    "BacklightPeeked": "code*",
    "BacklightWritten": "result*",
    "InputAndVolume": "input control percent listed_inputs switched",
    "MonitorRecord": "restarts by_write true_least true_most switched_away",
    "RampSeen": "result",
    "Sighting": "gains* replaced_ours is_ours handed_back shows_a_picture has_our_dimming new_profile",
    "SensorRead": "result*",
    "WriteBacklight": "code*",
    "LoadRamp": "gains*",
    "Watch": "look",
    "MoveSlider": "share* backlight_share*",
    "StoreChoice": "change",
}
# The fields whose text is one of lumad's own.
_OWN_WORDS = ("control", "method", *(each.name for each in IN_PRESETS if each.signature == "s"))


class _Entry(NamedTuple):
    wall_s: float
    connector: str
    event: Event | str
    effects: list[Effect]
    in_fade: bool


class EventLog:
    def __init__(self) -> None:
        self._entries: deque[_Entry] = deque(maxlen=_MOST_ENTRIES)
        self._night_lights: dict[str, tuple[int, float]] = {}  # by connector: the kelvin, and since when
        self._news_s: dict[str, float] = {}
        self._counts: dict[str, Counter[object]] = defaultdict(Counter)  # of each kind, since the news

    def add(self, wall_s: float, display: Display, event: Event, effects: list[Effect]) -> None:
        """Frames, timers and polls that move nothing are left out, as they would soon crowd out all else."""
        if not effects and type(event) is Frame:  # as most of a film's are
            return
        telling: list[Effect] = [
            each for each in effects if type(each) not in _ROUTINE and each not in _ASKING
        ]
        result = getattr(event, "result", None)
        failed = isinstance(result, DriverError)
        is_poll = (isinstance(event, RampSeen) and result is None) or (
            isinstance(event, SensorRead) and not failed
        )
        is_routine = (
            isinstance(event, Frame | Timer | events.UserNews | events.IdleTime)
            or event is Notice.HOLDER_ALIVE
        )
        if not telling and (is_poll or is_routine):
            return
        connector, wish = display.hardware.connector, display.mode.wish
        in_fade, counts = self._is_in_fade(wall_s, display), self._counts[connector]
        if isinstance(event, _NEWS):
            self._news_s[connector] = wall_s
            counts.clear()
        follows_news = wall_s - self._news_s.get(connector, -math.inf) < _EXACT_GAP_S
        if in_fade and not failed and (isinstance(event, Inputs | Requests | Timer) or not follows_news):
            return
        counts[kind := (event if isinstance(event, Enum) else type(event), failed)] += 1
        if follows_news or counts[kind] <= _MOST_REPEATS:
            told = f"Frame({wish.evidence if wish else ''})" if isinstance(event, Frame) else event
            self._entries.append(_Entry(wall_s, connector, told, telling, in_fade))

    def lines(self) -> list[str]:
        """Each line begins with the time since the one before. None is tied to the clock, or to now."""
        times_s = [entry.wall_s for entry in self._entries]
        return [
            f"{START}{_gap(entry.wall_s - before_s)} {entry.connector} {_Wording(entry.in_fade).line(entry)}"
            for before_s, entry in zip(times_s[:1] + times_s, self._entries, strict=False)
        ]

    def _is_in_fade(self, wall_s: float, display: Display) -> bool:
        """One of the schedule's, or of the desktop's night light."""
        connector, kelvin = display.hardware.connector, display.desktop.requests.night_kelvin
        before, since_s = self._night_lights.get(connector, (0, -math.inf))
        if kelvin != before:
            _, since_s = self._night_lights[connector] = kelvin, wall_s
        advice = display.preferences.inputs.advice
        return wall_s - since_s < _NIGHT_LIGHT_STEP_S or any(each.fading for each in advice)


def _gap(gap_s: float) -> str:
    if 0 <= gap_s < _EXACT_GAP_S:
        return f"{gap_s:.3f}"
    return "seconds" if gap_s < 60 else "minutes" if gap_s < 3600 else "hours"


class _Wording:
    def __init__(self, in_fade: bool) -> None:
        self._in_fade = in_fade
        self._causes: list[str] = []

    def line(self, entry: _Entry) -> str:
        event = entry.event if isinstance(entry.event, str) else self._value(entry.event)
        listed = " -> ".join((event, *map(self._value, entry.effects)))
        return listed + CAUSES * bool(self._causes) + "; ".join(dict.fromkeys(self._causes))

    def _value(self, value: object) -> str:
        value = str(value) if isinstance(value, Problem) else value
        name = type(value).__name__
        if name in _FIELDS:
            fields = (self._field(value, key) for key in _FIELDS[name].split())
            return f"{name}({', '.join(filter(None, fields))})"
        if isinstance(value, Enum | int):
            return str(value)
        if isinstance(value, float):
            return f"{value:.4g}"
        if isinstance(value, list | tuple):
            return f"({', '.join(map(self._value, value))})"
        if isinstance(value, str | DriverError):
            self._causes.append(str(value))
        return "…" if isinstance(value, str) else name

    def _field(self, owner: object, key: str) -> str:
        name = key.removesuffix("*")
        value = getattr(owner, name)
        if (
            value is None
            or value is False
            or (self._in_fade and name != key and not isinstance(value, DriverError))
        ):
            return ""
        return f"{name}={value if name in _OWN_WORDS else self._value(value)}"
