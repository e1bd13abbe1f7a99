"""Asks a wlroots compositor once which output the user is on."""

import asyncio
import os
from array import array

from lumadrivers.desktop.wayland import windows
from lumadrivers.desktop.wayland.connection import Connection, Remote, in_time

_LAYER_SHELL = "zwlr_layer_shell_v1"
_OVERLAY, _ARGB = 3, 0


async def focused_output(connection: Connection) -> int | None:
    """Return the id of its wl_output."""
    return await _of_active_window(connection) or await _of_new_surface(connection)


async def _of_active_window(connection: Connection) -> int | None:
    """None also for a window that lies on two outputs, as nothing tells which has more of it."""
    outputs: dict[Remote, list[int]] = {}
    active = []

    def opened(window: Remote) -> None:
        def changed(packed: bytes) -> None:
            if windows.ACTIVATED in array("I", packed):
                active.append(window)

        window.on(output_enter=outputs.setdefault(window, []).append, state=changed)

    manager = connection.first(windows.MANAGER, 2).on(toplevel=opened)
    await connection.answered()
    windows.stop(manager)
    for window in outputs:
        window.send("destroy")
    return outputs[active[-1]][0] if active and len(outputs[active[-1]]) == 1 else None


async def _of_new_surface(connection: Connection) -> int | None:
    """No protocol tells of the pointer. But a surface that names no output is put where the user is.

    This one is a transparent pixel, and takes no focus.
    """
    if not connection.version(_LAYER_SHELL):
        return None
    entered, found = asyncio.Event(), []

    def enter(output: int) -> None:
        found.append(output)
        entered.set()

    def configure(serial: int, _width: int, _height: int) -> None:
        layer.send("ack_configure", serial)
        surface.send("attach", pixel, 0, 0)
        surface.send("damage", 0, 0, 1, 1)
        surface.send("commit")

    with os.fdopen(os.memfd_create("lumad-pixel"), "r+b") as file:
        file.truncate(4)
        pool = connection.shared("wl_shm").make("create_pool", file.fileno(), 4)
    pixel = pool.make("create_buffer", 0, 1, 1, 4, _ARGB)
    surface = connection.shared("wl_compositor").make("create_surface").on(enter=enter)
    layer = connection.shared(_LAYER_SHELL).make("get_layer_surface", surface, 0, _OVERLAY, "lumad")
    layer.on(configure=configure, closed=entered.set).send("set_size", 1, 1)
    surface.send("commit")
    await in_time(entered)
    for each in (layer, surface, pixel, pool):
        each.send("destroy")
    return found[0] if found else None
