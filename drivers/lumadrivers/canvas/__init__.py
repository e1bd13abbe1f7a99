"""A picture on one output, pixel for pixel and over all else, for a command that has no toolkit."""

import os
from pathlib import Path
from typing import Protocol

from lumadrivers.desktop import Pixels

ENTER, ESCAPE, BACKSPACE, UP, DOWN = "\n", "\x1b", "\x7f", "\x1b[A", "\x1b[B"


class Canvas(Protocol):
    """It keeps the screen from blanking. Its calls block, and raise Gone for a lost desktop or output."""

    @property
    def size(self) -> tuple[int, int]:
        """The output's width and height, in its own pixels."""

    @property
    def leaves_room(self) -> bool:
        """Whether the desktop still shows around a smaller picture."""

    def show(self, pixels: Pixels) -> None:
        """Return once it is there. A smaller picture is centred."""

    def hide(self) -> None: ...

    def fileno(self) -> int:
        """Is readable when `typed` may have something."""

    def typed(self) -> list[str]:
        """The keys that it has got since the last call, as a terminal would send them. A click is Enter."""

    def close(self) -> None: ...


def open_canvas(output: str, runtime_folder: Path) -> Canvas:
    """On the compositor if there is one, and else on the X server. It is hidden until `show`."""
    socket = runtime_folder / (os.environ.get("WAYLAND_DISPLAY") or "")
    if socket.is_socket():
        from lumadrivers.canvas.wayland import WaylandCanvas

        return WaylandCanvas(socket, output)
    from lumadrivers.canvas.x11 import X11Canvas

    return X11Canvas(os.environ.get("DISPLAY", ""), output)
