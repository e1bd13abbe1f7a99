"""A desktop's own brightness controls, as inputs to the service. Any desktop may offer these."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol


class Turn(Enum):
    """What a power manager may write to a backlight just now, besides dimming it while the user is idle."""

    QUIET = auto()
    RESTORING = auto()  # what it found before it dimmed, as the user is away or just back
    IMPOSING = auto()  # a whole percent of its own
    SAVING = auto()  # the brightness that the user wants on battery


@dataclass(frozen=True)
class Power:
    """A desktop's power manager. The shares are of a laptop's light, where lumad dims in its place."""

    turn: Turn = Turn.QUIET
    on_battery: bool = False
    battery_share: float = 1.0
    idle_share: float = 1.0


@dataclass(frozen=True)
class Requests:
    """What the desktop asks of an output's light at present."""

    dimming: float = 1.0  # the share of the light that is to remain while the user is idle
    room_lux: float | None = None  # while its automatic brightness is on
    night_kelvin: int = 0  # of its night light; 0 while that is off
    moves_slider: bool = False  # its automatic brightness is on, and tells of the room by the slider alone
    dims_backlight: bool = False  # it is dimming the backlight by itself, as the user is idle
    dims_unseen: bool = False  # it is dimming in software, by a share that cannot be known
    former_dimming: float = 1.0  # the share of the light that it left in software, until lumad took over
    power: Power | None = None  # where a power manager writes the backlight, and does not say when
    room_covered: bool = False  # the lid is shut on the sensor, so `room_lux` is not the room's


@dataclass(frozen=True)
class Sharing:
    """The desktop writes this backlight too, and cannot be kept from it. So the ramp does what it can.

    The backlight gets at most one write for each ceiling, with no fade. The desktop may echo a write, so a
    change that is tiny, or comes just after a write, is not the user's. If the echo of an earlier write lands
    on a later one, the later one is made once more.
    """

    cause: str
    automatic: bool  # the desktop's changes follow the room's light, unless the user has just made one
    may_raise: bool  # it takes a write for more light
    may_lower: bool  # and one for less


class Listener(Protocol):
    def slider_moved(self, share: float, for_all: bool = False) -> None:
        """The user asks for this share of the output's most light.

        `for_all` says that they have used a key or the main slider, which may move other outputs' too.
        """

    def panel_slider_moved(self, share: float) -> None:
        """The same, by a slider that is for a laptop's panel. Every output is told."""

    def slider_followed_room(self, share: float) -> None:
        """The desktop's automatic brightness has moved the slider there."""

    def key_used(self, for_all: bool = False) -> None:
        """The user has worked the desktop's own control of a backlight that it shares."""

    def requests_changed(self) -> None: ...

    def ramp_changed(self) -> None:
        """The desktop may have loaded a table."""

    def backlight_reset(self) -> None:
        """The desktop is about to put a value of its own on the backlight, which is not the user's."""

    def monitor_written(self, leads: bool) -> None:
        """The desktop's key will soon write to this monitor. That is the user's step only if it `leads`."""


class Controls(Protocol):
    """Those of one output. All calls are made on the event loop."""

    @property
    def requests(self) -> Requests: ...

    def listen(self, listener: Listener | None) -> None: ...

    def show(self, share: float, backlight_share: float) -> None:
        """Move the slider. The second share is where the backlight stands at the ceiling."""

    def give_back(self) -> None:
        """Let the desktop drive this backlight itself, until the next `show`."""


class NoSlider:
    """Those of a desktop with no slider that lumad can move. They only make requests."""

    def __init__(self, amend: Callable[[Requests], Requests] = lambda below: below) -> None:
        self.listener: Listener | None = None
        self.below: Controls | None = None  # of another desktop's program that runs beside this one
        self._amend = amend

    @property
    def requests(self) -> Requests:
        return self._amend(self.below.requests if self.below else Requests())

    def listen(self, listener: Listener | None) -> None:
        self.listener = listener
        if self.below:
            self.below.listen(listener)

    def show(self, share: float, backlight_share: float) -> None: ...

    def give_back(self) -> None: ...
