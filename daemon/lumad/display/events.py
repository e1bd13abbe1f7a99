"""All that can happen to a display. An event is a value, so a list of them replays a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from lumad.automation.ambient import Room
from lumad.automation.precedence import Advice, Taught
from lumad.automation.taste import Lesson
from lumad.config.automation import AutomationConfig
from lumad.config.keys import DisplayConfig
from lumad.control.budget import Ledger
from lumad.display.hardware import Driver, Hardware
from lumad.light.calibration import Calibration
from lumad.light.colour import NEUTRAL, Gains
from lumad.picture.statistics import Statistics
from lumad.store.contrasts import ContrastRecord
from lumad.store.habits import HabitRecord
from lumad.store.records import BacklightRecord, Choice, MonitorRecord, Offset
from lumad.store.wiring import Wiring
from lumad.values import CeilingChange
from lumadrivers.backlight import Reading
from lumadrivers.desktop.controls import Requests
from lumadrivers.errors import DriverError
from lumadrivers.problems import Why


class Timer(Enum):
    """A timer that has rung. The display sets each with an effect."""

    __hash__ = object.__hash__  # Enum's own is written in Python, and each frame looks timers up

    STEP = auto()  # of a fade
    DECIDE = auto()
    RECONSIDER = auto()  # a write that the budget has refused
    MODE_TICK = auto()
    LIGHT_STAYS = auto()  # for long enough to be worth a write
    USER_AWAY = auto()  # perhaps, so that the backlight and the ramp can trade places
    FIRST_FRAME = auto()
    CAPTURE_RETRY = auto()
    BACKLIGHT_RETRY = auto()
    BACKLIGHT_PROOF = auto()
    AFTER_WAKING = auto()
    UNHARMED = auto()  # a monitor has outlasted a message
    KERNEL_NEWS = auto()
    DIMMER = auto()
    RAMP_CHECK = auto()
    SENSOR_READ = auto()
    SENSOR_HUNG = auto()
    ROOM_TICK = auto()
    AFTER_KEY = auto()
    OVERWRITE = auto()  # the desktop may have written to the monitor by now
    OUTPUT_DUE = auto()
    HOLDER_SILENT = auto()
    INPUT_LOOK = auto()  # the monitor may show this computer again


class Notice(Enum):
    """An event that carries no data."""

    SLEEP = auto()
    WAKE = auto()
    SEAT_TAKEN = auto()  # by another user, whose brightness is not this user's choice
    UNPLUGGED = auto()  # for good, or for a moment
    MAYBE_POWER_CYCLED = auto()  # the monitor may have been off, and have forgotten its brightness
    POWER_CHANGED = auto()  # a moment ago, and a laptop's firmware may have set its own brightness
    NEW_DEVICE_NODE = auto()  # or new permissions on one
    REFRESH = auto()  # the user wants the status, and may have used the monitor's menu
    BACKLIGHT_WRITTEN_TO = auto()  # by us or by another, says the kernel or the desktop
    BACKLIGHT_KEY = auto()  # by a key, says the kernel
    DESKTOP_KEY = auto()  # the user has worked the desktop's own control of a shared backlight
    DESKTOP_KEY_FOR_ALL = auto()  # the same, and that control is for all displays
    DESKTOP_RESETS_BACKLIGHT = auto()
    DESKTOP_STEPS_MONITOR = auto()  # within seconds, for a key that is for all displays
    DESKTOP_OVERWRITES_MONITOR = auto()  # within seconds, with another display's step
    INPUT_SWITCH_DUE = auto()  # the user has asked for another input
    RAMP_SENT = auto()  # a load is on its way to a desktop that takes its time
    RAMP_DOUBTED = auto()  # another program may have loaded a table
    HOLDER_ALIVE = auto()


class Shutdown(Enum):
    """Why the devices are about to go."""

    FOR_SLEEP = auto()
    FOR_GOOD = auto()  # a logout or a shutdown, which ends the ramp too


@dataclass(frozen=True)
class Inputs:
    """What the desk knows for one display: the user's choices, and what the automatic sources say."""

    choice: Choice
    lessons: Taught
    advice: Sequence[Advice]
    automation: AutomationConfig = field(repr=False)
    incomplete: bool = False  # a source is about to give its first answer
    shutdown: Shutdown | None = None
    unrecorded: bool = False  # where the backlight belongs cannot be saved, so a crash would leave it dimmed
    corrections: tuple[Lesson, ...] = field(default=(), repr=False)
    offset: Offset = field(default=Offset(), repr=False)
    room: Room | None = field(default=None, repr=False)
    on_battery: bool = False
    alone: bool = True  # no other display is awake, or the displays are not linked
    locked: bool = False  # the session, which is the only warning that another user may get the seat


@dataclass(frozen=True)
class Attached:
    """The desk has looked at the machine."""

    hardware: Hardware
    replaced: Driver
    requests: Requests
    plugged: bool  # it has come while the service runs
    output_due: bool = False  # there is a desktop, which may have yet to hear of this monitor


@dataclass(frozen=True)
class Step:
    """A change by hand, which starts from where the backlight stands."""

    change: CeilingChange
    shared: bool = False  # it is meant for the whole desk
    leads: bool = False  # and the other displays get it from this one


@dataclass(frozen=True)
class Follow:
    """Another display has led the desk by this ratio."""

    ratio: float
    undoes_s: float | None = None  # it takes back the change of that time, by the wall clock


@dataclass(frozen=True)
class Command:
    inputs: Inputs
    names_ceiling: bool = False
    step: Step | Follow | None = None
    retakes_ramp: bool = False


@dataclass(frozen=True)
class Reconfigured:
    config: DisplayConfig
    inputs: Inputs


@dataclass(frozen=True)
class Calibrated:
    calibration: Calibration | None = field(repr=False)


@dataclass(frozen=True)
class Hold:
    """A client is measuring or matching the display, until it leaves the bus or `holding` ends that."""

    client: str
    had_backlight: bool
    had_ramp: bool = True
    code: int | None = None  # put the backlight here, with a linear ramp
    nits: float | None = None  # but with this, dim that code's light by the usual ramp, with no tint
    trial: Calibration | None = field(default=None, repr=False)  # show the GSDF through this

    @property
    def bypasses_calibration(self) -> bool:
        return self.code is not None or self.trial is not None


@dataclass(frozen=True)
class Held:
    hold: Hold | None


@dataclass(frozen=True)
class SliderMoved:
    share: float  # of the display's most light
    by_user: bool  # or else by the desktop's automatic brightness
    for_all: bool = False  # by a key, or by the desktop's main slider


@dataclass(frozen=True)
class Frame:
    statistics: Statistics
    method: str


@dataclass(frozen=True)
class CaptureFailed:
    cause: Why


@dataclass(frozen=True)
class BacklightRead:
    result: Reading | DriverError
    control: str  # a search for the monitor's bus can change this
    idle_s: float = 0.0  # since the user's last input
    asked_input: bool = False
    input: int | None = None  # that the monitor says it shows


@dataclass(frozen=True)
class Standing:
    """What a display tells those that may have the same backlight."""

    id: str
    max_code: int
    code: int | None  # None unless it answers
    writing: int | None  # the code of the write under way
    writes: int  # that it has made
    least: float  # the share of the codes that its picture needs
    rest: float  # and that its ceiling needs
    searching: bool
    pinned: bool  # a measurement needs the very code
    ledger: Ledger = field(repr=False)
    knows: tuple[str, ...] = field(repr=False)  # the ids of those that it has heard from
    bonds: Mapping[str, str] = field(repr=False)  # by display id, the name of what it has found


@dataclass(frozen=True)
class BacklightPeeked:
    code: int | None


@dataclass(frozen=True)
class BacklightWritten:
    result: int | DriverError  # the code at which it now stands


@dataclass(frozen=True)
class InputAndVolume:
    """What a command of the user's has found or done on the monitor. None is no news."""

    input: int | None = None
    control: str | None = None  # the name of a range, such as the volume
    percent: int | None = None  # of that range
    listed_inputs: list[int] | None = None
    switched: bool = False  # the input was sent, and not read
    unmuted_volume: int | None = None


@dataclass(frozen=True)
class IdleTime:
    idle_s: float


@dataclass(frozen=True)
class UserNews:
    active: bool  # an input has come, which ends the watch. False says that the watch has begun


@dataclass(frozen=True)
class Sighting:
    """A table in the ramp that this display has not just loaded."""

    gains: Gains  # that it amounts to
    replaced_ours: bool = False
    is_ours: bool = False  # left by a crash, or put back by another program
    handed_back: bool = False  # it is what a program leaves when it ends
    shows_a_picture: bool = True
    has_our_dimming: bool = False  # another program has copied that into its own table
    profile_white: Gains = NEUTRAL  # the levels that a profile in the baseline leaves of white
    new_profile: bool = False  # the table is still ours, and must be made anew on the desktop's new profile


@dataclass(frozen=True)
class RampSeen:
    result: Sighting | DriverError | None  # None if the table is as it was


@dataclass(frozen=True)
class SensorRead:
    path: Path
    result: float | DriverError


Event = (
    (Timer | Notice | Attached | Inputs | Requests | SliderMoved | Frame | CaptureFailed | IdleTime)
    | (Command | Reconfigured | Calibrated | Held | MonitorRecord | HabitRecord | ContrastRecord | UserNews)
    | (BacklightRead | BacklightPeeked | BacklightWritten | RampSeen | SensorRead | InputAndVolume)
    | (BacklightRecord | Wiring | Standing)
)
