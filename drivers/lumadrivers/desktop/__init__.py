"""Desktops: their outputs, and each output's capture and ramp.

All calls are made on the event loop, and none waits for the desktop.
"""

import math
import zlib
from abc import abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lumadrivers.backlight import Backlight
from lumadrivers.desktop.arrival import Arrival
from lumadrivers.desktop.controls import Controls, Sharing
from lumadrivers.desktop.windows import Stack
from lumadrivers.errors import DriverError
from lumadrivers.problems import Why

Pixels = NDArray[np.uint8]  # coded R, G, B, shaped (rows, columns, 3)
Table = NDArray[np.uint16]  # a ramp, shaped (3, size)
OnFrame = Callable[[Pixels], None]
OnFailure = Callable[[DriverError], None]

# A film costs in proportion to the rate, and a cut waits half an interval on average.
# At four frames a second, a strobe of 4 Hz would make mode `zones` flicker.
FRAME_INTERVAL_S, SELDOM_INTERVAL_S, FILM_INTERVAL_S = 0.125, 0.2, 1.0
DIMMER_IDLE_S = 20.0  # a desktop that dims an idle screen sooner says so in its outputs
INPUT_GAP_MS = 50  # an idle time under this means that an input has just come
OnUser = Callable[[bool], None]
# Primes, so that the points are no whole number of pixels apart, as lines of text are.
SAMPLE_LONG, SAMPLE_SHORT = 127, 73
WHITE = 255  # the highest level of a channel
PORTAL_OUTPUT = "portal-{}"  # names a stream of the portal, where the desktop names no output


def plain_table(size: int) -> Table:
    """The ramp that changes nothing."""
    return np.tile(np.rint(np.linspace(0, 65535, size)).astype(np.uint16), (3, 1))


def looked_up(table: Table, levels: NDArray[np.float64]) -> Table:
    """Each channel's entries at its levels, which are from 0 to 1."""
    steps = np.linspace(0, 1, table.shape[1])
    rows = [np.interp(row, steps, entries) for row, entries in zip(levels, table, strict=True)]
    return np.rint(rows).astype(np.uint16)


def are_alike(table: Table, other: Table | None, within: int = 0) -> bool:
    """Whether no entry of the one differs from the other's by more than this."""
    if other is None or other.shape != table.shape:
        return False
    return bool(np.abs(table.astype(int) - other).max() <= within)


def checksum_of(table: Table) -> int:
    return zlib.crc32(table.tobytes())


class Capture(Protocol):
    method: str

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        """Deliver a sample soon, and another after every change, at most one in each interval.

        That of a tiny change may come late. A capture that is started may be started again.
        """

    def pace(self, interval_s: float) -> None:
        """Go on at this interval, which is no shorter than that of the start. This costs next to nothing."""

    def stop(self) -> None: ...

    def brightest(self) -> int:
        """The highest level of any channel, by a look close enough to find one letter. While it is started.

        It costs as much as many samples, and can raise DriverError.
        """


class Ramp(Protocol):
    method: str
    key: str  # names the table in the hardware, which can pass from one output to another
    arrival: Arrival  # of all that was loaded or released
    polled: bool = False  # it must be read now and then, as nothing tells of another program's table
    most_loads_per_s: float = math.inf  # on average, where each costs the desktop much

    def read(self) -> Table:
        """As last seen."""

    def baseline_of(self, table: Table) -> Table:
        """Another's table, without the tint of the desktop's night light. Itself, where it has none."""
        return table

    def is_profile(self, baseline: Table) -> bool:
        """Whether this baseline is known to be from the colour profile that the desktop has loaded."""
        return False

    def take_new_profile(self) -> Table | None:
        """The baseline that the desktop has loaded since the last call, while lumad's table has stayed."""
        return None

    def load(self, table: Table) -> None: ...

    def is_ours(self, table: Table) -> bool:
        """Whether lumad loaded this table, in this run or in one that crashed."""

    def lend(self, table: Table) -> None:
        """Another program has replaced this table of ours. It is still ours if it is ever put back."""

    def release(self, baseline: Table) -> None:
        """Load the baseline, and forget that the ramp was ever ours."""


class SwappingRamp(Ramp):
    """A ramp for which a read and then a load would be two waits."""

    @abstractmethod
    def swap(self, expected: Table, table: Table) -> bool:
        """Load the table if the ramp holds the expected one, and return whether it did."""


@dataclass(frozen=True)
class Output:
    name: str
    connector_id: int | None = None
    edid: bytes = b""
    capture: Capture | None = None
    ramp: Ramp | None = None
    why_no_capture: Why = ""
    why_no_ramp: Why = ""
    place: tuple[int, int, int, int] | None = None  # x, y, width and height, in a compositor's logical pixels
    refused: bool = False  # the user has said no to its capture
    virtual: bool = False  # no monitor shows it
    hdr: bool = False
    draws_ramp: bool = False  # the compositor applies the ramp as it draws, so it needs no gamma table
    controls: Controls | None = None
    sharing: Sharing | None = None  # None where the desktop leaves the backlight to us
    dims_after_s: float = DIMMER_IDLE_S  # of idleness, at the soonest; infinite where its controls tell
    # Gives the way to the backlight on this desktop, for the monitor's own.
    route: Callable[[Backlight | None], Backlight | None] = field(default=lambda own: own, compare=False)
    # Keeps the screens from blanking, where no screen saver can be asked to. Gives what ends that.
    keep_awake: Callable[[], Callable[[], None]] = field(default=lambda: lambda: None, compare=False)


class NonDesktopOutput(Output):
    """A headset's output. It is listed, on or off, so that the monitor on it is left alone too."""


@dataclass(frozen=True)
class Focus:
    """The window that has the keyboard."""

    names: tuple[str, ...]  # of its application
    fullscreen: bool
    output: str = ""  # that shows it, where the desktop tells. With no window, the pointer's


class Base(Protocol):
    """The X server or a Wayland compositor. A `Layer` adds what one desktop has beyond it."""

    @property
    def why_no_focus(self) -> Why:
        """Empty if it can tell which window has the focus."""

    async def look(self) -> None:
        """Learn what `outputs` is to give. A desktop that answers late reports a change instead."""

    def outputs(self) -> list[Output]:
        """The outputs that are on. One that has not changed keeps its capture and ramp objects."""

    def asleep(self) -> bool:
        """Whether the desktop has switched its monitors off."""

    def idle_s(self) -> float:
        """The time since the user's last input; 0 if unknown."""

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        """Tell when the focus may have changed, and when the idle time passes one of these, either way."""

    def await_user(self, tell: OnUser) -> None:
        """Tell False once the next input is sure to be seen, and True at that input, which ends the watch.

        A program that inhibits idleness is no input. A desktop that cannot see the user tells nothing.
        """

    def focus(self) -> Focus | None:
        """While windows are watched."""

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        """Tell when any window may have come, gone or changed its outputs. None ends the watch."""

    def windows(self) -> Stack | None:
        """None unless they are watched, and until the desktop has told of them."""

    async def focused_output(self) -> str:
        """The name of the output that has the focused window, or else the pointer. Empty if it is unknown."""

    def close(self) -> None: ...
