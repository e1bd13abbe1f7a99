"""Finds the X server or the Wayland compositor, and finds it again after a restart."""

import asyncio
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from lumadrivers.alarm import Alarm
from lumadrivers.desktop import Base
from lumadrivers.desktop.layer import Host
from lumadrivers.errors import DriverError, Gone, Unsupported
from lumadrivers.problems import Why

if TYPE_CHECKING:
    from lumadrivers.desktop.wayland.desktop import WaylandDesktop

_RECONNECTS_S = (1, 1, 2, 4, 8, 16, 32, 64)


class BaseLink:
    def __init__(self, host: Host, on_layout: Callable[[], None], on_base: Callable[[], None]) -> None:
        """`on_base` hears of each later `base` before the host does, and before a lost one is closed."""
        self.base: Base | None = None
        self.compositor: WaylandDesktop | None = None  # which is then the base
        self.on_x11 = False
        self.why_none: Why = ""
        self._host = host
        self._on_layout, self._on_base = on_layout, on_base
        self._reconnects_s = list(_RECONNECTS_S)
        self._reconnect = Alarm(asyncio.get_running_loop(), self._connect)
        self._connect()

    def retry_now(self) -> None:
        if self._reconnect.pending:
            self._reconnect.cancel()
            self._reconnects_s = list(_RECONNECTS_S)
            self._connect()

    def close(self) -> None:
        self._reconnect.cancel()
        if self.base:
            self.base.close()

    def _connect(self) -> None:
        first = not self.why_none
        try:
            self.base = self._open()
        except DriverError as error:
            self.why_none = self.why_none or error.problem
            expected = os.environ.get("WAYLAND_DISPLAY") or (
                os.environ.get("DISPLAY") and isinstance(error, Gone)
            )
            if expected or not first:
                self._reconnect_later()
        else:
            self.why_none, self._reconnects_s = "", list(_RECONNECTS_S)
            if not first:
                self._on_base()
                self._host.on_change()

    def _open(self) -> Base:
        """A user manager's variables can be stale or missing, so each is only a place to try."""
        named, folder = os.environ.get("WAYLAND_DISPLAY"), self._host.runtime_folder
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

    def _x11(self) -> Base:
        from lumadrivers.desktop.x11.desktop import X11Desktop  # each session pays for one library only

        name = os.environ.get("DISPLAY", "")
        desktop = X11Desktop(name, self._on_layout, self._host.on_wake, self._on_lost)
        self.on_x11 = True
        return desktop

    def _wayland(self, socket: Path) -> Base | None:
        if not socket.is_socket():
            return None
        from lumadrivers.desktop.wayland.desktop import WaylandDesktop

        try:
            desktop = WaylandDesktop(socket, self._host.on_change, self._host.on_wake, self._on_lost)
        except DriverError:
            return None
        self.on_x11, self.compositor = False, desktop
        return desktop

    def _reconnect_later(self) -> None:
        self._reconnect.set(self._reconnects_s.pop(0) if self._reconnects_s else _RECONNECTS_S[-1])

    def _on_lost(self) -> None:
        lost, self.base, self.compositor = self.base, None, None
        self._on_base()
        if lost:
            lost.close()
        self.why_none = f"the {'X server' if self.on_x11 else 'compositor'} is gone"
        self._reconnect_later()
        self._host.on_change()
        self._host.on_lost()
