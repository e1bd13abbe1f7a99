"""What is in the menu, from the service's status. Knows nothing of how it reaches the panel."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from lumactl.live import summary
from lumactl.live.mirror import Status
from lumad import api
from lumad.modes import MODES
from lumad.monitor_controls import CHOICES, CONTROLS, MUTES, RANGES, READ, Choice, Range

# All that the menu and the tooltip read. A change of another key wakes nothing.
SHOWN_KEYS = frozenset(
    {"name", "connector", "luminance", "max", "range", "estimated", "mode", "temperature"}
    | {"paused", "paused_until", "asleep", "preset", "presets", "has_ddc"}
    | {*(each.name for each in CONTROLS), *(each.list_key for each in CHOICES)}
)

_STEP_PERCENT = 10.0
_RANGE_STEP_PERCENT = 5
_CEILINGS_NITS = (10, 20, 40, 80, 120, 160, 200, 250, 300, 400, 600, 1000)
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


_END = (Entry("before quit"), Entry("quit", "Quit", Own.QUIT))


def without_service(start_failed: bool) -> tuple[Entry, ...]:
    advice = [Entry("advice", "It did not start: run lumactl doctor")] * start_failed
    return (Entry("light", summary.NOT_RUNNING), Entry("start", "Start lumad", Own.START), *advice, *_END)


def with_older_service() -> tuple[Entry, ...]:
    return (Entry("light", summary.OLDER), Entry("advice", "Run lumactl install to restart it"), *_END)


def with_service(displays: dict[str, Status], presets: Sequence[str], has_window: bool) -> tuple[Entry, ...]:
    end = (_END[0], *[Entry("window", "Open the window", Own.OPEN_WINDOW)] * has_window, _END[1])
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
    mode = summary.shared(displays, "mode")
    short_pause = Call(path, "Pause", "u", _SHORT_PAUSE_MINUTES * 60)
    any_paused = any(display["paused"] for display in displays)
    return (
        Entry("light", summary.present_light(displays)),
        Entry("brighter", "Brighter", Call(path, "StepMaxPercent", "d", _STEP_PERCENT)),
        Entry("dimmer", "Dimmer", Call(path, "StepMaxPercent", "d", -_STEP_PERCENT)),
        _ceilings(path, displays),
        _temperatures(path, displays),
        _presets(path, displays, presets),
        Entry("before modes"),
        *(Entry(f"mode {name}", name, Call(path, "SetMode", "s", name), name == mode) for name in MODES),
        Entry("before pause"),
        Entry("short pause", f"Pause for {_SHORT_PAUSE_MINUTES} minutes", short_pause),
        Entry("pause", "Pause until resumed", Call(path, "Pause", "u", 0)),
        Entry("resume", "Resume", Call(path, "Resume") if any_paused else None),
    )


def _monitor_controls(path: str, display: Status) -> tuple[Entry, ...]:
    """The monitor is not asked for any of them until the user says so."""
    if not display["has_ddc"]:
        return ()
    choices = (_choice(path, each, display) for each in CHOICES)
    return (Entry("before monitor"), *choices, *(_range(path, each, display[each.name]) for each in RANGES))


def _choice(path: str, control: Choice, display: Status) -> Entry:
    title, shown = control.name.title(), display[control.name]
    values = (
        Entry(f"value {name}", control.label(name), Call(path, *control.parse(name)), name == shown)
        for name in display[control.list_key]
    )
    entries = (*values, Entry("ask", "Ask the monitor", Call(path, *READ)))
    return Entry(control.name, f"{title}: {control.label(shown)}" if shown else title, children=entries)


def _range(path: str, control: Range, percent: int | None) -> Entry:
    title, mute = control.name.title(), "unmute" if percent == 0 else "mute"
    entries = (
        Entry("up", control.up, Call(path, *control.step_call(_RANGE_STEP_PERCENT))),
        Entry("down", control.down, Call(path, *control.step_call(-_RANGE_STEP_PERCENT))),
        *[Entry("mute", mute.title(), Call(path, *MUTES[mute]))] * control.is_sound,
    )
    return Entry(control.name, title if percent is None else f"{title}: {percent} %", children=entries)


def _ceilings(path: str, displays: Sequence[Status]) -> Entry:
    high_nits = max(display["range"][1] for display in displays)
    steps = [
        Entry(
            str(nits),
            f"{nits} cd/m²",
            Call(path, "SetMax", "d", float(nits)),
            all(abs(display["max"] - nits) < _SAME_NITS for display in displays),
        )
        for nits in _CEILINGS_NITS
        if nits <= high_nits - _SAME_NITS
    ]
    at_most = all(display["range"][1] - display["max"] < _SAME_NITS for display in displays)
    most = Entry("most", "Maximum", Call(path, "SetMaxPercent", "d", 100.0), at_most)
    return Entry("ceiling", f"Ceiling: {summary.nits(displays, 'max')}", children=(*steps, most))


def _temperatures(path: str, displays: Sequence[Status]) -> Entry:
    present = summary.shared(displays, "temperature")
    choices = tuple(
        Entry(
            str(kelvin), summary.white(kelvin), Call(path, "SetTemperature", "u", kelvin), kelvin == present
        )
        for kelvin in _TEMPERATURES_K
    )
    return Entry("temperature", f"Colour temperature: {summary.white(present)}", children=choices)


def _presets(path: str, displays: Sequence[Status], presets: Sequence[str]) -> Entry:
    present = summary.shared(displays, "preset")
    choices = tuple(
        Entry(name, name, Call(path, "SetPreset", "s", name), name == present) for name in presets
    )
    back = Entry("", "Back to my own", Call(path, "EndPreset"))
    return Entry("preset", f"Preset: {present}" if present else "Preset", children=(*choices, back))
