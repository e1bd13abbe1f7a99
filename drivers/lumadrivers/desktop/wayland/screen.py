"""What a compositor says of one output."""

from collections.abc import Callable

from lumadrivers.desktop.wayland.colour import ColourWatcher
from lumadrivers.desktop.wayland.connection import Connection, Remote

_CURRENT_MODE = 1
_RELEASE_VERSION = 3
_LOGICAL = "zxdg_output_manager_v1"


class Screen:
    """Calls `on_change` from a handler, for each part of a change."""

    def __init__(self, connection: Connection, number: int, on_change: Callable[[], None]) -> None:
        self.name = f"output-{number}"  # only a very old compositor gives none
        self.connection = connection
        self.transform = 0
        self.mode = (0, 0)
        self._scale = 1
        self._corner = (0, 0)
        self._logical_corner: tuple[int, int] | None = None
        self._logical_size: tuple[int, int] | None = None
        self._on_change = on_change
        self._version = connection.globals[number][1]
        self.output = connection.bind(number, 4).on(
            geometry=self._geometry, mode=self._mode, scale=self._scaled, name=self._named, done=on_change
        )
        self._logical: Remote = connection.shared(_LOGICAL, 3).make("get_xdg_output", self.output)
        self._logical.on(logical_position=self._moved, logical_size=self._resized, name=self._named)
        self.colour = ColourWatcher(connection, self.output, on_change)

    @property
    def upright_mode(self) -> tuple[int, int]:
        return self.mode[::-1] if self.transform % 2 else self.mode

    @property
    def place(self) -> tuple[int, int, int, int]:
        width, height = self.upright_mode
        size = self._logical_size or (width // self._scale, height // self._scale)
        return *(self._logical_corner or self._corner), *size

    def close(self) -> None:
        self._logical.send("destroy")
        self.colour.close()
        if self._version >= _RELEASE_VERSION:
            self.output.send("release")
        self.output.forget()

    def _geometry(
        self, x: int, y: int, _w: int, _h: int, _subpixel: int, _make: str, _model: str, transform: int
    ) -> None:
        self._corner, self.transform = (x, y), transform

    def _mode(self, flags: int, width: int, height: int, _refresh: int) -> None:
        if flags & _CURRENT_MODE:
            self.mode = width, height

    def _scaled(self, scale: int) -> None:
        self._scale = max(scale, 1)

    def _named(self, name: str) -> None:
        self.name = name or self.name

    def _moved(self, x: int, y: int) -> None:
        self._logical_corner = x, y
        self._on_change()

    def _resized(self, width: int, height: int) -> None:
        self._logical_size = width, height
        self._on_change()
