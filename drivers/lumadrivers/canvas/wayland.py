"""The canvas on Wayland: an overlay by wlr-layer-shell, or else a full-screen window, as on GNOME.

An overlay leaves the keyboard with the terminal. A window takes it, and so passes the keys on.
"""

import asyncio
import contextlib
import math
import os
import threading
from collections.abc import Coroutine
from pathlib import Path
from typing import Any

import numpy as np

from lumadrivers.canvas import BACKSPACE, DOWN, ENTER, ESCAPE, UP
from lumadrivers.desktop import Pixels
from lumadrivers.desktop.wayland.connection import Connection, Remote, connect, in_time
from lumadrivers.desktop.wayland.screen import Screen
from lumadrivers.errors import Gone, NoAnswer, Unsupported

_LAYER_SHELL = "zwlr_layer_shell_v1"
_OVERLAY, _ALL_EDGES, _OVER_PANELS, _XRGB = 3, 15, -1, 1
_POINTER, _KEYBOARD, _PRESSED, _LEFT_BUTTON = 1, 2, 1, 0x110
_SCALE_STEPS = 120
_TRIES = 10  # of a second each, for a compositor that is slow
# By the kernel's key codes, which no layout changes. Y has its German place too.
_KEYS = {
    **dict(enumerate("1234567890", 2)),
    **dict(zip((82, 79, 80, 81, 75, 76, 77, 71, 72, 73), "0123456789", strict=True)),
    **{1: ESCAPE, 14: BACKSPACE, 28: ENTER, 96: ENTER, 103: UP, 106: UP, 105: DOWN, 108: DOWN},
    **{12: "-", 74: "-", 13: "+", 78: "+", 51: ",", 52: ".", 83: ".", 57: " ", 21: "y", 44: "y", 49: "n"},
}


class WaylandCanvas:
    """A thread serves the connection, because a compositor hangs up on a client that does not answer."""

    def __init__(self, socket: Path, output: str) -> None:
        self._keys, self._key_writer = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, name="canvas", daemon=True).start()
        self._surface: Remote | None = None
        self._parts: list[Remote] = []  # of the surface, in the order in which they are to end
        self._shape = (0, 0)  # of what is shown, in logical pixels
        self._buffer: Remote | None = None
        self._lost = False
        self._run(self._open(socket, output))

    def show(self, pixels: Pixels) -> None:
        (width, height), (rows, columns) = self.size, pixels.shape[:2]
        if not self.leaves_room and (columns, rows) != self.size:
            left, top = (width - columns) // 2, (height - rows) // 2
            pixels = np.pad(pixels, ((top, height - rows - top), (left, width - columns - left), (0, 0)))
        self._run(self._show(pixels))

    def hide(self) -> None:
        self._run(self._hide())

    def fileno(self) -> int:
        return self._keys

    def typed(self) -> list[str]:
        try:
            return os.read(self._keys, 4096).decode().split("\0")[:-1]
        except BlockingIOError:
            return []

    def close(self) -> None:
        async def end() -> None:
            self._connection.close()

        self._run(end())
        self._loop.call_soon_threadsafe(self._loop.stop)
        for each in (self._keys, self._key_writer):
            os.close(each)

    def _run(self, work: Coroutine[Any, Any, None]) -> None:
        asyncio.run_coroutine_threadsafe(work, self._loop).result()

    # All below runs in the connection's thread.

    async def _open(self, socket: Path, output: str) -> None:
        connection = self._connection = Connection(connect(socket), lambda: None, self._on_lost)
        await self._answered()
        screens = [Screen(connection, number, lambda: None) for number in connection.numbers("wl_output")]
        self._seat = connection.first("wl_seat", 1).on(capabilities=self._on_seat)
        self._capabilities = 0
        await self._answered()
        if (screen := next((each for each in screens if each.name == output), None)) is None:
            raise Gone(
                f"this compositor has no output {output}: run it on the desktop that the service drives"
            )
        if not connection.version("wp_viewporter"):
            raise Unsupported("the compositor has no viewporter, without which a picture may be scaled")
        self._screen, self.leaves_room = screen, bool(connection.version(_LAYER_SHELL))
        self._logical, self.size = screen.place[2:], screen.upright_mode
        self._scale = self.size[0] / self._logical[0]
        if self.leaves_room:  # such compositors scale in steps, and round the output's logical size
            self._scale = round(_SCALE_STEPS * self._scale) / _SCALE_STEPS
            self.size = self._scaled(self._logical[0]), self._scaled(self._logical[1])

    def _scaled(self, logical: int) -> int:
        return math.floor(logical * self._scale + 0.5)

    async def _show(self, pixels: Pixels) -> None:
        rows, columns = pixels.shape[:2]
        shape = round(columns / self._scale), round(rows / self._scale)
        if (columns, rows) == self.size:
            shape = self._logical
        if shape != self._shape or self._surface is None:
            await self._make_surface(shape)
        assert self._surface
        drawn, before, self._buffer = asyncio.Event(), self._buffer, self._new_buffer(pixels)
        self._surface.make("frame").on(done=lambda _time: drawn.set())
        self._surface.send("attach", self._buffer, 0, 0)
        self._surface.send("damage", 0, 0, *shape)
        self._surface.send("commit")
        if before:
            before.send("destroy")
        await in_time(drawn)
        await self._answered()

    async def _hide(self) -> None:
        for each in self._parts:
            each.send("destroy")
        self._surface, self._parts = None, []
        await self._answered()

    async def _make_surface(self, shape: tuple[int, int]) -> None:
        await self._hide()
        connection, configured = self._connection, asyncio.Event()
        surface = connection.shared("wl_compositor").make("create_surface")
        viewport = connection.shared("wp_viewporter").make("get_viewport", surface)
        viewport.send("set_destination", *shape)
        inhibitor = connection.shared("zwp_idle_inhibit_manager_v1").make("create_inhibitor", surface)
        roles = self._overlay(surface, shape) if self.leaves_room else self._window(surface)

        def configure(serial: int, *_size: int) -> None:
            roles[-1].send("ack_configure", serial)
            configured.set()

        roles[-1].on(configure=configure)
        self._surface, self._shape, self._parts = surface, shape, [inhibitor, viewport, *roles, surface]
        surface.send("commit")
        await self._answered()
        for _ in range(_TRIES):
            if await in_time(configured):
                return
        raise NoAnswer("the compositor does not take the patch window")

    def _overlay(self, surface: Remote, shape: tuple[int, int]) -> list[Remote]:
        shell = self._connection.shared(_LAYER_SHELL)
        layer = shell.make("get_layer_surface", surface, self._screen.output, _OVERLAY, "lumad")
        layer.on(closed=self._on_lost).send("set_size", *shape)
        layer.send("set_anchor", _ALL_EDGES)
        layer.send("set_exclusive_zone", _OVER_PANELS)
        return [layer]

    def _window(self, surface: Remote) -> list[Remote]:
        shell = self._connection.shared("xdg_wm_base")
        shell.on(ping=lambda serial: shell.send("pong", serial))
        role = shell.make("get_xdg_surface", surface)
        top = role.make("get_toplevel").on(close=lambda: self._type(ESCAPE))
        top.send("set_title", "lumad")
        top.send("set_app_id", "lumad-patch")
        top.send("set_fullscreen", self._screen.output)
        return [top, role]

    def _new_buffer(self, pixels: Pixels) -> Remote:
        rows, columns = pixels.shape[:2]
        with os.fdopen(os.memfd_create("lumad-canvas"), "r+b") as file:
            file.write(np.take(pixels, (2, 1, 0, 0), axis=2).tobytes())
            file.flush()
            pool = self._connection.shared("wl_shm").make("create_pool", file.fileno(), 4 * rows * columns)
        buffer = pool.make("create_buffer", 0, columns, rows, 4 * columns, _XRGB)
        pool.send("destroy")
        return buffer

    async def _answered(self) -> None:
        for _ in range(_TRIES):
            if await self._connection.answered() or not self._connection.open:
                break
        else:
            raise NoAnswer("the compositor does not answer")
        if self._lost or not self._connection.open:
            raise Gone("the compositor or the display is gone")

    def _on_seat(self, capabilities: int) -> None:
        new, self._capabilities = capabilities & ~self._capabilities, capabilities

        def key(_serial: int, _time: int, code: int, state: int) -> None:
            if state == _PRESSED and code in _KEYS:
                self._type(_KEYS[code])

        def button(_serial: int, _time: int, code: int, state: int) -> None:
            if (code, state) == (_LEFT_BUTTON, _PRESSED):
                self._type(ENTER)

        if new & _KEYBOARD:
            self._seat.make("get_keyboard").on(key=key)
        if new & _POINTER:
            pointer = self._seat.make("get_pointer").on(button=button)
            pointer.on(enter=lambda serial, *_where: pointer.send("set_cursor", serial, 0, 0, 0))

    def _on_lost(self) -> None:
        self._lost = True
        self._type(ESCAPE)

    def _type(self, key: str) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._key_writer, f"{key}\0".encode())
