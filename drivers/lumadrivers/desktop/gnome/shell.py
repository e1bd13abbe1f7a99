"""What GNOME Shell gives through lumad's extension: frames, the windows, and its brightness controls."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from lumadrivers.bus.connection import Connection
from lumadrivers.desktop import Focus, Output
from lumadrivers.desktop.consent import NOT_ALLOWED
from lumadrivers.desktop.controls import Listener, Requests
from lumadrivers.desktop.gnome import extension
from lumadrivers.desktop.gnome.automatic import Room
from lumadrivers.desktop.gnome.capture import ShellCapture
from lumadrivers.desktop.gnome.controls import GnomeControls
from lumadrivers.desktop.gnome.extension import Extension
from lumadrivers.desktop.night_light import NightLight
from lumadrivers.desktop.windows import Stack, Window
from lumadrivers.problems import Problem, Why

_UNKNOWN_SHELL = "lumad's GNOME Shell extension does not know this shell"


class Shell:
    """Calls `on_change` when the extension has come or gone, or gives more or less than it did."""

    def __init__(
        self, service_bus: Connection | None, night_light: NightLight, on_change: Callable[[], None]
    ) -> None:
        self.focus: Focus | None = None
        self._night_light = night_light
        self._on_change = on_change
        self._on_focus: Callable[[], None] | None = None
        self._on_windows: Callable[[], None] | None = None
        self._windows: list[Any] | None = None  # as the extension has told of them
        self.extension = Extension(service_bus, self._on_extension, self._on_signal)
        self._corners: dict[tuple[int, ...], str] = {}
        self._places: dict[str, tuple[int, ...]] = {}  # mirrored outputs share a corner
        self._captures: dict[str, ShellCapture] = {}
        self._controls: dict[str, GnomeControls] = {}
        self._dimming = 1.0
        self.room = Room(self.tell_requests)

    @property
    def why_no_brightness(self) -> str:
        if self.extension.gives_brightness or self.extension.awaited:
            return ""
        return self.extension.problem or _UNKNOWN_SHELL

    @property
    def why_no_focus(self) -> Why:
        if self.extension.shows_screen or self.extension.awaited:
            return ""
        return self.extension.problem or NOT_ALLOWED

    def amend(self, outputs: Sequence[Output]) -> list[Output]:
        link, names = self.extension, [output.name for output in outputs]
        self._places = {output.name: output.place[:2] for output in outputs if output.place}
        self._corners = {corner: name for name, corner in self._places.items()}
        self._controls = {
            name: self._controls.get(name) or GnomeControls(link, name, self._requests) for name in names
        }
        if link.shows_screen:
            self._captures = {name: self._captures.get(name) or ShellCapture(link, name) for name in names}
        why_not = "" if link.awaited else link.problem or NOT_ALLOWED
        if link.bus and link.problem == extension.NOT_RUNNING:
            why_not = Problem(link.problem, "see `lumactl doctor`")
        return [
            replace(
                output,
                controls=self._controls[output.name],
                capture=self._captures.get(output.name) or output.capture,
                why_no_capture="" if output.capture or output.name in self._captures else why_not,
            )
            for output in outputs
        ]

    def watch_focus(self, on_focus: Callable[[], None] | None) -> None:
        self._on_focus = on_focus
        self.extension.send("WatchFocus", "b", on_focus is not None)

    def watch_windows(self, on_windows: Callable[[], None] | None) -> None:
        self._on_windows, self._windows = on_windows, None
        self.extension.send("WatchWindows", "b", on_windows is not None)

    def windows(self) -> Stack | None:
        places = self._places.items()
        return self._windows and [
            Window(tuple(names), frozenset(name for name, corner in places if corner in corners), *states)
            for names, corners, *states in self._windows
        ]

    async def focused_output(self) -> str:
        corner = await self.extension.focused_corner()
        return self._corners.get(corner or (), "")

    def tell_requests(self) -> None:
        for listener in self._listeners():
            listener.requests_changed()

    def show_frames(self, kelvin: int) -> None:
        """Let frames be shown again. At each step of Night Light they wait until the tables are ours."""
        self.extension.send("TablesAreBack", "u", kelvin)

    def expect_reset(self) -> None:
        """A shell that has the backlight puts its own value there on getting it, and at a new layout."""
        if self.why_no_brightness:
            for listener in self._listeners():
                listener.backlight_reset()

    def on_user_change(self) -> None:
        """The shell's slider or keys were used."""
        for listener in self._listeners():
            listener.key_used(for_all=True)

    def close(self) -> None:
        self.room.watch(on=False, awake=False)
        self.extension.close()

    def _listeners(self) -> Iterator[Listener]:
        return (each.listener for each in list(self._controls.values()) if each.listener)

    def _requests(self) -> Requests:
        return Requests(
            self._dimming, self.room.lux, self._night_light.kelvin, room_covered=self.room.covered
        )

    def _on_extension(self) -> None:
        """New objects make the service start its captures, and show its ceilings, anew."""
        if self.extension.problem:
            self._dimming, self.room.target = 1.0, -1.0
        if self.why_no_focus:
            self.focus = None
        self.expect_reset()
        self._captures, self._controls = {}, {}
        self.watch_focus(self._on_focus)
        self.watch_windows(self._on_windows)
        self._on_change()

    def _on_signal(self, member: str, body: Any) -> None:
        if member == "Focus":
            self.focus = Focus(tuple(body[0]), body[1], self._corners.get(tuple(body[2]), ""))
            if self._on_focus:
                self._on_focus()
        elif member == "Windows":
            if self._on_windows:
                self._windows = body[0]
                self._on_windows()
        elif member == "Requests" and all(map(math.isfinite, body)):
            self._on_requests(*body)
        elif member == "Slider" and (controls := self._controls.get(body[0])) and controls.listener:
            controls.listener.slider_moved(*body[1:])
        elif capture := self._captures.get(body[0]):
            handlers: dict[str, Callable[..., None]] = {
                "Frame": capture.on_frame,
                "Brightest": capture.on_brightest,
                "CaptureFailed": capture.on_failure,
            }
            if member in handlers:
                handlers[member](*body[1:])

    def _on_requests(self, dimming: float, automatic_target: float) -> None:
        self._dimming, self.room.target = min(max(dimming, 0.0), 1.0), min(automatic_target, 1.0)
        self.tell_requests()
