"""Where a compositor has its outputs, for a program that has no event loop."""

import asyncio
import contextlib
import os
from pathlib import Path

from lumadrivers.desktop.wayland.desktop import WaylandDesktop
from lumadrivers.errors import DriverError


def place_of(name: str) -> tuple[int, int, int, int] | None:
    """Of this output of the session's compositor."""
    socket = Path(os.environ.get("XDG_RUNTIME_DIR", "")) / os.environ.get("WAYLAND_DISPLAY", "wayland-0")

    async def ask() -> tuple[int, int, int, int] | None:
        with contextlib.closing(WaylandDesktop(socket, "", _nothing, _nothing, _nothing)) as desktop:
            await desktop.look()
            return next((output.place for output in desktop.outputs() if output.name == name), None)

    try:
        return asyncio.run(ask())
    except DriverError:
        return None


def _nothing() -> None:
    pass
