"""A compositor's outputs, followed as they come, change and go."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from lumadrivers.desktop import Output
from lumadrivers.desktop.settling import Settling
from lumadrivers.desktop.wayland import ramp, windows
from lumadrivers.desktop.wayland.capture import WaylandCapture
from lumadrivers.desktop.wayland.connection import Connection
from lumadrivers.desktop.wayland.idle import IdleWatcher
from lumadrivers.desktop.wayland.image_copy import ImageCopy
from lumadrivers.desktop.wayland.screen import Screen
from lumadrivers.desktop.wayland.screencopy import Screencopy
from lumadrivers.errors import NoAnswer

_COPIERS = (ImageCopy, Screencopy)  # the better first
_NO_RAMP = "the compositor has no wlr-gamma-control"
_NO_FOCUS = "the compositor has no wlr-foreign-toplevel"


class WaylandDesktop:
    """`opt_in` is the reason to give where the compositor has no protocol for capture."""

    def __init__(
        self,
        socket: Path,
        opt_in: str,
        on_change: Callable[[], None],
        on_wake: Callable[[], None],
        on_lost: Callable[[], None],
    ) -> None:
        self._opt_in = opt_in
        self._on_change = on_change
        self._on_wake = on_wake
        self._layout = Settling(self._look)
        self._screens: dict[int, Screen] = {}
        self._shapes: dict[Screen, object] = {}
        self._captures: dict[Screen, WaylandCapture] = {}
        self._ramps: dict[Screen, ramp.GammaRamp] = {}
        self._outputs: list[Output] = []
        self._connection = Connection(socket, self._look_soon, on_lost)
        self._idle = IdleWatcher(self._connection, self._on_return)
        self._windows = windows.WindowWatcher(self._connection)
        self.idle_s, self.focus = self._idle.idle_s, self._windows.focus
        if not (self._connection.settle() and self._list()):
            self.close()
            raise NoAnswer(f"no answer from the compositor at {socket.name}")

    @property
    def why_no_focus(self) -> str:
        return "" if self._connection.version(windows.MANAGER) else _NO_FOCUS

    def outputs(self) -> list[Output]:
        return list(self._outputs)

    def asleep(self) -> bool:
        """Never known: wlr-output-power tells one client only, and listening would lock wlopm out."""
        return False

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._idle.watch(idle_times_s, on_change)
        self._windows.watch(windows, on_change)

    def close(self) -> None:
        self._layout.cancel()
        for screen in self._screens.values():
            self._drop(screen)
        self._screens, self._outputs = {}, []
        self._connection.close()

    def _look_soon(self) -> None:
        if self._connection.open:
            self._layout.begin()

    def _look(self) -> None:
        before = self._outputs
        if not self._list():
            self._connection.when_answering(self._look_soon)
        elif self._outputs != before:
            self._on_change()

    def _list(self) -> bool:
        """Bring the outputs up to date. False if the compositor did not answer."""
        connection = self._connection
        numbers = [number for number, (name, _) in connection.globals.items() if name == "wl_output"]
        for number in self._screens.keys() - numbers:
            self._drop(self._screens.pop(number))
        for number in numbers:
            if number not in self._screens:
                self._screens[number] = Screen(connection, number, self._look_soon)
        self._idle.subscribe()
        if not connection.settle():
            return False
        self._outputs = [self._output(screen) for screen in self._screens.values()]
        return True

    def _output(self, screen: Screen) -> Output:
        connection, shape = self._connection, (screen.mode, screen.transform)
        if self._shapes.setdefault(screen, shape) != shape:
            self._shapes[screen] = shape
            self._forget_failed_ramp(screen)
            if screen in self._captures:
                self._captures[screen].refresh()
        kind = next((kind for kind in _COPIERS if kind.offered(connection)), None)
        if kind and screen not in self._captures:
            self._captures[screen] = WaylandCapture(connection, screen, kind, partial(self._relit, screen))
        if connection.version(ramp.MANAGER) and screen not in self._ramps:
            self._ramps[screen] = ramp.GammaRamp(
                connection, screen.output, screen.name, self._on_change, partial(self._retry_ramp, screen)
            )
        return Output(
            screen.name,
            capture=self._captures.get(screen),
            ramp=self._ramps.get(screen),
            why_no_capture="" if screen in self._captures else self._opt_in,
            why_no_ramp="" if screen in self._ramps else _NO_RAMP,
            place=screen.place,
        )

    def _relit(self, screen: Screen) -> None:
        """The service has given up on what failed, and takes only a new object for a new chance."""
        self._captures.pop(screen).close()
        self._retry_ramp(screen)
        self._connection.loop.call_soon(self._on_wake)

    def _retry_ramp(self, screen: Screen) -> None:
        self._forget_failed_ramp(screen)
        self._look_soon()

    def _forget_failed_ramp(self, screen: Screen) -> None:
        if screen in self._ramps and self._ramps[screen].failed:
            del self._ramps[screen]

    def _on_return(self) -> None:
        for capture in self._captures.values():
            capture.probe()

    def _drop(self, screen: Screen) -> None:
        self._shapes.pop(screen, None)
        for part in (self._captures.pop(screen, None), self._ramps.pop(screen, None), screen):
            if part:
                part.close()
