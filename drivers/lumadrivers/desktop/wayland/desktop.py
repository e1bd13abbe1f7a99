"""A compositor's outputs, followed as they come, change and go."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import Path

from lumadrivers.alarm import Settling
from lumadrivers.desktop import Output
from lumadrivers.desktop.wayland import awake, focus, hyprland, ramp, windows
from lumadrivers.desktop.wayland.connection import Connection, connect
from lumadrivers.desktop.wayland.frames.capture import WaylandCapture
from lumadrivers.desktop.wayland.frames.image_copy import ImageCopy
from lumadrivers.desktop.wayland.frames.screencopy import Screencopy
from lumadrivers.desktop.wayland.idle import IdleWatcher
from lumadrivers.desktop.wayland.pq import PqRamp, PqWhite
from lumadrivers.desktop.wayland.screen import Screen
from lumadrivers.desktop.wayland.sway import SwayWindows
from lumadrivers.desktop.windows import Stack
from lumadrivers.problems import Kind, Problem

_COPIERS = (ImageCopy, Screencopy)  # the better first
_NO_CAPTURE = Problem(
    "this desktop shows its picture only through the portal", "set `portal = true` in the config"
)
_NO_RAMP = "the compositor has no wlr-gamma-control"
_NO_FOCUS = "the compositor has no wlr-foreign-toplevel"
_NO_HDR_FRAMES = Problem(
    "the output is in HDR, where the compositor does not say what its frames hold", kind=Kind.HDR
)


class WaylandDesktop:
    def __init__(
        self,
        socket: Path,
        on_change: Callable[[], None],
        on_wake: Callable[[], None],
        on_lost: Callable[[], None],
    ) -> None:
        self.socket = socket
        self.screens: dict[int, Screen] = {}
        self._on_change = on_change
        self._on_wake = on_wake
        self._shapes: dict[Screen, object] = {}
        self._captures: dict[Screen, WaylandCapture] = {}
        self._ramps: dict[Screen, ramp.GammaRamp] = {}
        self._outputs: list[Output] = []
        self._looking = self._hung = False
        self.connection = Connection(connect(socket), self._look_soon, on_lost)
        self._layout = Settling(self.connection.loop, on_change)
        self._idle = IdleWatcher(self.connection, self._on_return)
        self._windows = windows.WindowWatcher(self.connection)
        self._sway: SwayWindows | None = None
        self.idle_s, self.focus = self._idle.idle_s, self._windows.focus
        self.await_user = self._idle.await_user

    @property
    def why_no_focus(self) -> str:
        return "" if self.connection.version(windows.MANAGER) else _NO_FOCUS

    async def look(self) -> None:
        """Events that come meanwhile are seen by this very look, and so are not reported."""
        self._looking = True
        try:
            if await self.settle():
                while self._bind_screens() or any(screen.colour.asking for screen in self.screens.values()):
                    if not await self.settle():
                        return
                self._idle.subscribe()
                self._windows.subscribe()
                self._looking = False
                whites = await self._sdr_whites()
                self._outputs = [self._output(screen, whites) for screen in self.screens.values()]
        finally:
            self._looking = False

    async def settle(self) -> bool:
        """Wait for the compositor's answers. A hung one is waited for once, and its return is reported."""
        if not self._hung and not await self.connection.answered():
            self._hung = True
            self.connection.when_answered(self._on_answering)
        return self.connection.open and not self._hung

    def outputs(self) -> list[Output]:
        return list(self._outputs)

    def asleep(self) -> bool:
        """This is never known: wlr-output-power tells one client only, and listening would lock wlopm out."""
        return False

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._idle.watch(idle_times_s, on_change)
        self._windows.watch_focus(on_change if windows else None)

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        self._windows.watch_windows(on_change)
        if self._sway:
            self._sway.close()
        wanted = on_change if self.connection.open else None
        self._sway = wanted and SwayWindows(self.socket.parent, self.connection.peer, wanted)

    def windows(self) -> Stack | None:
        if self._sway and self._sway.stack is not None:
            return self._sway.stack
        return self._windows.windows({each.output.number: each.name for each in self.screens.values()})

    async def focused_output(self) -> str:
        number = await focus.focused_output(self.connection)
        return next((each.name for each in self.screens.values() if each.output.number == number), "")

    def close(self) -> None:
        self._layout.cancel()
        if self._sway:
            self._sway.close()
        for screen in self.screens.values():
            self._drop(screen)
        self.screens, self._outputs = {}, []
        self.connection.close()

    def _look_soon(self) -> None:
        if self.connection.open and not self._looking:
            self._layout.begin()

    def _on_answering(self) -> None:
        self._hung = False
        self._layout.begin()

    def _on_screen(self) -> None:
        """A table for gamma must not stay on a PQ signal until the next look, nor the other way round."""
        for screen, each in list(self._ramps.items()):
            if screen.colour.signal.pq != isinstance(each, PqRamp):
                self._ramps.pop(screen).close()
        self._look_soon()

    def _bind_screens(self) -> bool:
        """Bind the outputs, and return whether there are new ones."""
        numbers = self.connection.numbers("wl_output")
        for number in self.screens.keys() - numbers:
            self._drop(self.screens.pop(number))
        new = [number for number in numbers if number not in self.screens]
        self.screens |= {number: Screen(self.connection, number, self._on_screen) for number in new}
        return bool(new)

    async def _sdr_whites(self) -> dict[str, float]:
        in_hdr = any(screen.colour.signal.pq for screen in self.screens.values())
        if in_hdr and hyprland.is_running(self.connection):
            return await hyprland.sdr_whites(self.socket.parent)
        return {}

    def _output(self, screen: Screen, whites: dict[str, float]) -> Output:
        connection, shape, signal = self.connection, (screen.mode, screen.transform), screen.colour.signal
        white_nits = whites.get(screen.name, signal.white_nits)
        if self._shapes.setdefault(screen, shape) != shape:
            self._shapes[screen] = shape
            self._forget_failed_ramp(screen)
            if screen in self._captures:
                self._captures[screen].refresh()
        kind = next((kind for kind in _COPIERS if kind.offered(connection)), None)
        if kind and screen not in self._captures:
            self._captures[screen] = WaylandCapture(screen, kind, partial(self._relit, screen))
        if connection.version(ramp.MANAGER) and screen not in self._ramps:
            where = screen, self._on_change
            self._ramps[screen] = PqRamp(*where, white_nits) if signal.pq else ramp.GammaRamp(*where)
        output = Output(
            screen.name,
            capture=self._captures.get(screen),
            ramp=self._ramps.get(screen),
            why_no_capture="" if screen in self._captures else _NO_CAPTURE,
            why_no_ramp="" if screen in self._ramps else _NO_RAMP,
            place=screen.place,
        )
        if connection.version(ramp.MANAGER):  # GNOME and Plasma, which lack it, have a screen saver
            output = replace(output, keep_awake=partial(awake.keep_awake, screen))
        if not signal.pq:
            return output
        white = None
        if isinstance(output.ramp, PqRamp) and not output.ramp.failed:
            output.ramp.follow(white_nits)
            white = PqWhite(output.ramp, signal.most_nits)
        why_no_capture = output.why_no_capture or _NO_HDR_FRAMES
        return replace(output, hdr=True, capture=None, why_no_capture=why_no_capture, route=lambda own: white)

    def _relit(self, screen: Screen) -> None:
        """Replace an output's failed drivers, as the service tries again only with a new object."""
        self._captures.pop(screen).close()
        self._forget_failed_ramp(screen)
        self._look_soon()
        self.connection.loop.call_soon(self._on_wake)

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
