"""Keeps a compositor from blanking its screens, for a window whose toolkit cannot ask for that."""

import os
from collections.abc import Callable

from lumadrivers.desktop.wayland.screen import Screen

_OVERLAY, _TOP_LEFT, _ARGB = 3, 5, 0


def keep_awake(screen: Screen) -> Callable[[], None]:
    """Return what ends it. An inhibitor counts only on a surface that is shown, here one clear pixel."""
    connection = screen.connection
    surface = connection.shared("wl_compositor").make("create_surface")
    inhibitor = connection.shared("zwp_idle_inhibit_manager_v1").make("create_inhibitor", surface)
    shell = connection.shared("zwlr_layer_shell_v1")
    layer = shell.make("get_layer_surface", surface, screen.output, _OVERLAY, "lumad")
    with os.fdopen(os.memfd_create("lumad-awake"), "r+b") as file:
        file.truncate(4)
        pool = connection.shared("wl_shm").make("create_pool", file.fileno(), 4)
    pixel = pool.make("create_buffer", 0, 1, 1, 4, _ARGB)

    def configure(serial: int, *_size: int) -> None:
        layer.send("ack_configure", serial)
        surface.send("attach", pixel, 0, 0)
        surface.send("commit")

    def end() -> None:
        for each in (inhibitor, layer, surface, pixel, pool):
            each.send("destroy")

    layer.on(configure=configure).send("set_size", 1, 1)
    layer.send("set_anchor", _TOP_LEFT)
    surface.send("commit")
    return end
