"""The user's desktop, whichever it is: chosen by what is really there, and found again after a restart."""

import asyncio
import contextlib
import os
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lumadrivers.bus.connection import Connection
from lumadrivers.desktop import PORTAL_OUTPUT, Desktop, Focus, Output, kde
from lumadrivers.desktop.consent import Consent
from lumadrivers.desktop.file_watch import FileWatch
from lumadrivers.errors import DriverError, Gone, Unsupported

if TYPE_CHECKING:
    from lumadrivers.desktop.gnome.desktop import Gnome
    from lumadrivers.desktop.kde.desktop import Plasma
    from lumadrivers.desktop.portal import Portal, Tokens
    from lumadrivers.desktop.wayland.desktop import WaylandDesktop

_RECONNECTS_S = (1, 1, 2, 4, 8, 16, 32, 64)
_OPT_IN = "this desktop shows its picture only through the portal: set `portal = true` in the config"


class Places(NamedTuple):
    bus_address: str
    runtime_folder: Path
    data_home: Path


class DesktopSession:
    """Calls `on_layout` when the outputs may have changed, and `on_wake` when a blanked screen is lit.

    `on_moved` gets the device of a backlight of the desktop's that may have been written to. `on_lost` is
    called the moment that the X server or the compositor has gone.
    """

    def __init__(
        self,
        places: Places,
        service_bus: Connection | None,
        on_layout: Callable[[], None],
        on_wake: Callable[[], None],
        on_moved: Callable[[str], None],
        on_lost: Callable[[], None] = lambda: None,
    ) -> None:
        self._places = places
        self._service_bus = service_bus
        self._on_moved = on_moved
        self._report_loss = on_lost
        self._why_none = ""
        self._on_layout = on_layout
        self._on_wake = on_wake
        self._desktop: Desktop | None = None
        self.on_x11 = False  # where the X server does everything, even under GNOME
        self._compositor: WaylandDesktop | None = None
        self._plasma: Plasma | None = None  # which is then the desktop
        self._gnome: Gnome | None = None
        self._portal: Portal | None = None
        self._tokens: Tokens | None = None
        self._watching: tuple[bool, Collection[float], Callable[[], None]] = (False, (), lambda: None)
        self._asking_focus = asyncio.Lock()
        self._reconnects_s = list(_RECONNECTS_S)
        self._reconnect: asyncio.TimerHandle | None = None
        self._consent = Consent(places.data_home)
        self._refusal = ""  # as `outputs` last obeyed it
        self._answer_watch = FileWatch(self._consent.path, self._on_answer) if service_bus else None
        self._connect()

    @property
    def why_none(self) -> str:
        return "" if self._running_gnome else self._why_none

    @property
    def name(self) -> str:
        if self.on_x11:
            return "X11"
        return (
            "Plasma on Wayland" if self._plasma else "GNOME on Wayland" if self._running_gnome else "Wayland"
        )

    @property
    def why_no_focus(self) -> str:
        why_not = self._desktop.why_no_focus if self._desktop else self._why_none
        return gnome.shell.why_no_focus if why_not and (gnome := self._running_gnome) else why_not

    @property
    def awaited(self) -> bool:
        """Whether a part of the desktop is about to answer, and will change what the outputs can do."""
        return self._running_gnome is not None and self._running_gnome.shell.awaited

    @property
    def has_brightness_protocol(self) -> bool:
        """Whether the compositor says of each output who drives its backlight."""
        return self._plasma is not None and self._plasma.has_brightness_devices

    def use_portal(self, tokens: "Tokens | None") -> None:
        """Use the portal, with this store of tokens. None turns the portal off."""
        if tokens is None:
            self._close_portal()
        self._tokens = tokens

    async def look(self) -> None:
        """Learn what `outputs` is to give."""
        if desktop := self._desktop:
            await desktop.look()
        if (wayland := self._compositor) and not self._plasma and wayland.connection.version(kde.MANAGEMENT):
            await self._become_plasma(wayland).look()
        if self.on_x11 or self._plasma:
            return
        if self._gnome is None:
            from lumadrivers.desktop.gnome.desktop import Gnome

            callbacks = self._on_layout, self._on_wake, self._on_moved
            self._gnome = Gnome(
                self._places.bus_address, self._service_bus, self._places.runtime_folder, *callbacks
            )
            self.watch_user(*self._watching)
        await self._gnome.look()

    def outputs(self) -> list[Output]:
        """Every capture passes through here, so this is where the user's no is obeyed."""
        self._refusal = self._consent.refusal()
        try:
            outputs = self._desktop.outputs() if self._desktop else []
        except DriverError:  # the layout changed in the middle, or the server went: either is reported next
            return []
        if self._gnome and not (self._plasma or self.on_x11):
            outputs = self._gnome.amend(outputs)
        if self._refusal:
            return self._without_capture(outputs)
        if self.on_x11 or self._tokens is None or self.awaited or any(each.capture for each in outputs):
            self._close_portal()
            return outputs
        if self._portal is None:
            from lumadrivers.desktop.portal import Portal

            self._portal = Portal(self._places.bus_address, self._tokens, self._on_layout, self._refuse)
        return self._portal.amend(outputs)

    def asleep(self) -> bool:
        if gnome := self._running_gnome:
            return gnome.asleep
        return self._desktop is not None and self._desktop.asleep()

    def idle_s(self) -> float:
        if gnome := self._running_gnome:
            return gnome.idle.idle_s()
        return self._desktop.idle_s() if self._desktop else 0.0

    def watch_user(
        self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]
    ) -> None:
        self._watching = windows, idle_times_s, on_change
        if self._desktop:
            self._desktop.watch_user(*self._watching)
        if self._gnome:
            self._gnome.shell.watch_focus(on_change if windows else None)
            self._gnome.idle.watch(idle_times_s, on_change)

    def focus(self) -> Focus | None:
        if (gnome := self._running_gnome) and gnome.shell.focus:
            return gnome.shell.focus
        return self._desktop.focus() if self._desktop else None

    async def focused_output(self) -> str:
        async with self._asking_focus:
            if gnome := self._running_gnome:
                return await gnome.shell.focused_output()
            return await self._desktop.focused_output() if self._desktop else ""

    def reconnect_now(self) -> None:
        """If a desktop is awaited, try it now and again soon, as there is a sign that it has come."""
        if self._reconnect:
            self._reconnect.cancel()
            self._reconnects_s = list(_RECONNECTS_S)
            self._connect()

    def tidy_up(self) -> None:
        """After a crash: take out what the service had put into the desktop."""
        if self._plasma:
            self._plasma.script.unload()

    async def finish(self) -> None:
        """Await this before `close`, as a compositor drops the last requests of a client that has hung up."""
        if self._compositor:
            await self._compositor.settle()

    def close(self) -> None:
        if self._reconnect:
            self._reconnect.cancel()
        for part in (self._answer_watch, self._portal, self._gnome, self._desktop):
            if part:
                part.close()

    @property
    def _running_gnome(self) -> "Gnome | None":
        return self._gnome if self._gnome and self._gnome.running and not self.on_x11 else None

    def _without_capture(self, outputs: list[Output]) -> list[Output]:
        """With no desktop but the portal, one output stands in to carry the reason."""
        self._close_portal()
        by_portal = self._tokens is not None
        return [
            replace(output, capture=None, why_no_capture=self._refusal, refused=by_portal)
            for output in outputs or [Output(PORTAL_OUTPUT.format(1))] * by_portal
        ]

    def _on_answer(self) -> None:
        if self._consent.refusal() != self._refusal:
            self._on_layout()

    def _refuse(self) -> None:
        with contextlib.suppress(OSError):  # then it holds for this run, and the next asks again
            self._consent.store(False)

    def _close_portal(self) -> None:
        if self._portal:
            self._portal.close()
            self._portal = None

    def _connect(self) -> None:
        first, self._reconnect = not self._why_none, None
        try:
            self._desktop = self._open()
        except DriverError as error:
            self._why_none = self._why_none or str(error)
            expected = os.environ.get("WAYLAND_DISPLAY") or (
                os.environ.get("DISPLAY") and isinstance(error, Gone)
            )
            if expected or not first:
                self._reconnect_later()
        else:
            self._why_none, self._reconnects_s = "", list(_RECONNECTS_S)
            if not first:
                self._desktop.watch_user(*self._watching)
                self._on_layout()

    def _open(self) -> Desktop:
        """A user manager's variables can be stale or missing, so each is only a place to try."""
        named, folder = os.environ.get("WAYLAND_DISPLAY"), self._places.runtime_folder
        if named and (desktop := self._wayland(folder / named)):
            return desktop
        try:
            return self._x11()
        except DriverError as error:
            on_wayland = (
                named or isinstance(error, Unsupported) or os.environ.get("XDG_SESSION_TYPE") == "wayland"
            )
            for path in sorted(folder.glob("wayland-[0-9]*")) if on_wayland else ():
                if desktop := self._wayland(path):
                    return desktop
            if named and isinstance(error, Gone):
                raise Gone(f"no Wayland compositor to be reached at {named}") from error
            raise

    def _x11(self) -> Desktop:
        from lumadrivers.desktop.x11.desktop import X11Desktop  # each session pays for one library only

        desktop = X11Desktop(os.environ.get("DISPLAY", ""), self._on_layout, self._on_wake, self._on_lost)
        self.on_x11 = True
        return desktop

    def _wayland(self, socket: Path) -> Desktop | None:
        if not socket.is_socket():
            return None
        from lumadrivers.desktop.wayland.desktop import WaylandDesktop

        try:
            desktop = WaylandDesktop(socket, _OPT_IN, self._on_layout, self._on_wake, self._on_lost)
        except DriverError:
            return None
        self.on_x11, self._compositor = False, desktop
        return desktop

    def _become_plasma(self, wayland: "WaylandDesktop") -> "Plasma":
        from lumadrivers.desktop.kde.desktop import Plasma
        from lumadrivers.desktop.kde.grant import Grant

        self._desktop = self._plasma = Plasma(
            wayland,
            self._places.bus_address,
            self._service_bus is not None,
            self._places.runtime_folder,
            Grant(self._places.data_home),
            *(self._on_layout, self._on_wake, self._on_moved),
        )
        self._plasma.watch_user(*self._watching)
        return self._plasma

    def _reconnect_later(self) -> None:
        delay_s = self._reconnects_s.pop(0) if self._reconnects_s else _RECONNECTS_S[-1]
        self._reconnect = asyncio.get_running_loop().call_later(delay_s, self._connect)

    def _on_lost(self) -> None:
        if self._desktop:
            self._desktop.close()
        self._desktop = self._compositor = self._plasma = None
        self._why_none = f"the {'X server' if self.on_x11 else 'compositor'} is gone"
        self._reconnect_later()
        self._on_layout()
        self._report_loss()
