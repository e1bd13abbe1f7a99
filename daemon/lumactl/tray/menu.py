"""What is in the menu, from the service's status. Knows nothing of how it reaches the panel."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from lumactl.live import summary, words
from lumactl.live.mirror import Status
from lumad import api, language
from lumad.language import _, ngettext
from lumad.modes import MODES
from lumad.monitor_controls import CHOICES, CONTROLS, MUTES, RANGES, READ, Choice, Range

# All that the menu and the tooltip read. A change of another key wakes nothing.
SHOWN_KEYS = frozenset(
    {
        "name",
        "label",
        "connector",
        "luminance",
        "max",
        "brightness",
        "range",
        "estimated",
        "mode",
        "temperature",
    }
    | {"paused", "paused_until", "asleep", "preset", "presets", "has_ddc"}
    | {*(each.name for each in CONTROLS), *(each.list_key for each in CHOICES)}
)

_STEP_PERCENT = 10.0
_RANGE_STEP_PERCENT = 5
_STEPS_NITS = (10, 20, 40, 80, 120, 160, 200, 250, 300, 400, 600, 1000)
_TEMPERATURES_K = (0, 2700, 3400, 4000, 5000, 5500, 6500, 7500, 9300)
_SHORT_PAUSE_MINUTES = 30
_SAME_NITS = 0.5


@dataclass(frozen=True)
class Call:
    """A method of the service, with at most one argument."""

    path: str
    method: str
    signature: str = ""
    value: object = None


class Own(Enum):
    """What the tray does itself."""

    START = auto()
    OPEN_WINDOW = auto()
    QUIT = auto()


Action = Call | Own


@dataclass(frozen=True)
class Entry:
    """Its key is unique among its siblings, and stays while its label changes. No label makes a separator."""

    key: str
    label: str | None = None
    action: Action | None = None
    marked: bool | None = None  # None unless it is a radio item
    children: tuple["Entry", ...] = ()


_END = (Entry("before quit"), Entry("quit", _("Quit"), Own.QUIT))


def without_service(start_failed: bool) -> tuple[Entry, ...]:
    advice = [Entry("advice", _("It did not start: run lumactl doctor"))] * start_failed
    return (Entry("light", summary.NOT_RUNNING), Entry("start", _("Start lumad"), Own.START), *advice, *_END)


def with_older_service() -> tuple[Entry, ...]:
    return (Entry("light", summary.OLDER), Entry("advice", _("Run lumactl install to restart it")), *_END)


def with_service(displays: dict[str, Status], presets: Sequence[str]) -> tuple[Entry, ...]:
    end = (_END[0], Entry("window", _("Open the window"), Own.OPEN_WINDOW), _END[1])
    if not displays:
        return (Entry("light", summary.NO_DISPLAY), *end)
    submenus = [
        Entry(
            path,
            summary.title(display),
            children=(*_controls(path, [display], presets), *_monitor_controls(path, display)),
        )
        for path, display in displays.items()
    ]
    for_all = _controls(api.DAEMON_PATH, list(displays.values()), presets)
    return (*for_all, Entry("before displays"), *submenus, *end)


def _controls(path: str, displays: Sequence[Status], presets: Sequence[str]) -> tuple[Entry, ...]:
    """The same for all displays as for one. A radio item is marked only if it is true of each."""
    resume = Entry("resume", _("Resume"), Call(path, "Resume"))
    return (
        _brightness(path, displays),
        _warmth(path, displays),
        _presets(path, displays, presets),
        _modes(path, displays),
        _pauses(path, displays),
        *[resume] * any(display["paused"] for display in displays),
    )


def _monitor_controls(path: str, display: Status) -> tuple[Entry, ...]:
    """The monitor is not asked for any of them until the user says so."""
    if not display["has_ddc"]:
        return ()
    choices = (_choice(path, each, display) for each in CHOICES)
    return (Entry("before monitor"), *choices, *(_range(path, each, display[each.name]) for each in RANGES))


def _submenu(key: str, title: str, value: str | None, *children: Entry) -> Entry:
    label = _("{setting}: {value}").format(setting=title, value=value) if value else title
    return Entry(key, label, children=children)


def _choice(path: str, control: Choice, display: Status) -> Entry:
    shown = display[control.name]
    values = (
        Entry(f"value {name}", control.label(name), Call(path, *control.parse(name)), name == shown)
        for name in display[control.list_key]
    )
    ask = Entry("ask", _("Ask the monitor"), Call(path, *READ))
    return _submenu(control.name, words.control(control.name), shown and control.label(shown), *values, ask)


def _range(path: str, control: Range, percent: int | None) -> Entry:
    up, down = (_("Louder"), _("Quieter")) if control.is_sound else (_("More"), _("Less"))
    label, mute = (_("Unmute"), "unmute") if percent == 0 else (_("Mute"), "mute")
    return _submenu(
        control.name,
        words.control(control.name),
        None if percent is None else f"{percent} %",
        Entry("up", up, Call(path, *control.step_call(_RANGE_STEP_PERCENT))),
        Entry("down", down, Call(path, *control.step_call(-_RANGE_STEP_PERCENT))),
        *[Entry("mute", label, Call(path, *MUTES[mute]))] * control.is_sound,
    )


def _brightness(path: str, displays: Sequence[Status]) -> Entry:
    """A step acts as a slider does: it sets the brightest display, and keeps their ratios."""
    high_nits = max(display["range"][1] for display in displays)
    present_nits = max(display["brightness"] for display in displays)
    steps = [
        Entry(
            str(nits),
            language.nits(nits),
            Call(path, "SetBrightness", "d", float(nits)),
            abs(present_nits - nits) < _SAME_NITS,
        )
        for nits in _STEPS_NITS
        if nits <= high_nits - _SAME_NITS
    ]
    at_most = all(display["range"][1] - display["max"] < _SAME_NITS for display in displays)
    return _submenu(
        "brightness",
        _("Brightness"),
        summary.nits(displays, "brightness"),
        Entry("brighter", _("Brighter"), Call(path, "StepMaxPercent", "d", _STEP_PERCENT)),
        Entry("dimmer", _("Dimmer"), Call(path, "StepMaxPercent", "d", -_STEP_PERCENT)),
        Entry("before steps"),
        *steps,
        Entry("most", _("Maximum"), Call(path, "SetMaxPercent", "d", 100.0), at_most),
    )


def _warmth(path: str, displays: Sequence[Status]) -> Entry:
    present = summary.shared(displays, "temperature")
    choices = (
        Entry(str(kelvin), words.warmth(kelvin), Call(path, "SetTemperature", "u", kelvin), kelvin == present)
        for kelvin in _TEMPERATURES_K
    )
    return _submenu("warmth", _("Warmth"), words.warmth(present), *choices)


def _presets(path: str, displays: Sequence[Status], presets: Sequence[str]) -> Entry:
    present = summary.shared(displays, "preset")
    choices = (
        Entry(name, words.preset(name), Call(path, "SetPreset", "s", name), name == present)
        for name in presets
    )
    back = Entry("", _("Back to my own"), Call(path, "EndPreset"))
    return _submenu("preset", _("Preset"), present and words.preset(present), *choices, back)


def _modes(path: str, displays: Sequence[Status]) -> Entry:
    present = summary.shared(displays, "mode")
    names = dict.fromkeys((*words.MODES, *MODES))  # in the window's order
    choices = (
        Entry(name, words.mode(name), Call(path, "SetMode", "s", name), name == present) for name in names
    )
    return _submenu("mode", _("Mode"), present and words.mode(present), *choices)


def _pauses(path: str, displays: Sequence[Status]) -> Entry:
    minutes = _SHORT_PAUSE_MINUTES
    short = ngettext("For {count} minute", "For {count} minutes", minutes).format(count=minutes)
    choices = (
        Entry("short", short, Call(path, "Pause", "u", minutes * 60)),
        Entry("open", _("Until I resume"), Call(path, "Pause", "u", 0)),
    )
    return Entry("pause", summary.pause(displays) or _("Pause"), children=choices)
