"""A layer adds what one desktop offers to a base, which is the X server or a Wayland compositor."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from lumadrivers.bus.connection import Connection
from lumadrivers.desktop import Focus, OnUser, Output
from lumadrivers.desktop.windows import Stack
from lumadrivers.monitors import Monitor
from lumadrivers.problems import Why

if TYPE_CHECKING:
    from lumadrivers.desktop.portal.screencast import Tokens
    from lumadrivers.desktop.wayland.desktop import WaylandDesktop


@dataclass(frozen=True)
class Host:
    """The program that uses the desktop: its places, and where its news goes."""

    bus_address: str
    runtime_folder: Path
    data_home: Path
    service_bus: Connection | None  # which owns the service's name; other programs only look
    on_change: Callable[[], None]  # the outputs may have changed
    on_routes: Callable[[], None]  # only the ways to the monitors' backlights may have
    on_wake: Callable[[], None]  # a blanked screen is lit
    on_moved: Callable[[str], None]  # the backlight with this device may have been written to
    on_lost: Callable[[], None]  # the base has gone this very moment


class Layer:
    """A method with `below` gets the answer of the base and the lower layers, and passes it on by default."""

    name = ""  # of its desktop, if it is one
    running = True  # while it is not, it is only told to look, to watch and to close
    needs_base = True  # for its outputs
    routes_backlights = False  # its outputs say who drives each backlight

    @property
    def awaited(self) -> bool:
        """Whether a part of it is about to answer, and will change what the outputs can do."""
        return False

    @property
    def idle_times_s(self) -> Collection[float]:
        """Those at which it wants `on_idle_time`. They are asked for after each look."""
        return ()

    def on_idle_time(self, idle_s: float) -> None:
        """After each look, and when the idle time passes one of its own, either way."""

    async def look(self) -> None:
        """Learn what the other methods are to give."""

    def on_layout(self) -> None:
        """The X server has told of a change. A look follows, but some tenths of a second later."""

    def outputs(self, below: list[Output]) -> list[Output]:
        """One that has not changed keeps its capture, its ramp and its controls."""
        return below

    def monitors(self, below: list[Monitor], awake: Callable[[bool], bool]) -> list[Monitor]:
        """`awake` says whether a laptop's panel, or else a monitor, may be spoken to."""
        return below

    def asleep(self, below: bool) -> bool:
        return below

    def night_light_on(self, below: bool) -> bool:
        """Whether the desktop's own night light is switched on, though it may not tint at this hour."""
        return below

    def idle_s(self, below: float) -> float:
        return below

    def focus(self, below: Focus | None) -> Focus | None:
        return below

    def windows(self, below: Stack | None) -> Stack | None:
        return below

    def why_no_focus(self, below: Why) -> Why:
        return below

    async def focused_output(self) -> str | None:
        """None leaves the question to those below, who are not asked otherwise."""
        return None

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        """The base and every layer get this call."""

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        """The base and every layer get this call too."""

    def await_user(self, tell: OnUser) -> None:
        """The base and every layer get this call too."""

    def tidy_up(self) -> None:
        """After a crash: take out what the service had put into the desktop."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Below:
    """What a layer would lie on."""

    on_x11: bool
    compositor: "WaylandDesktop | None"
    layers: Sequence[Layer]
    tokens: "Tokens | None"  # while the config and the user allow the portal
    x11_bus_names: frozenset[str]  # on X11, those of the layers' `BUS_NAMES` that have an owner


class LayerModule(Protocol):
    """Every session imports it, so it leaves the import of its drivers to `open_layer`.

    A desktop of X11 also has `BUS_NAMES`, which the session watches for it.
    """

    def fits(self, below: Below) -> bool:
        """The layer is open for as long as this holds."""

    def open_layer(self, host: Host, below: Below) -> Layer: ...
