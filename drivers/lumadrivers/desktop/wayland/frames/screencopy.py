"""Frames by wlr-screencopy."""

from lumadrivers.desktop.wayland.connection import Connection, Remote
from lumadrivers.desktop.wayland.frames.buffer import Offers
from lumadrivers.desktop.wayland.frames.copier import Copier

MANAGER, VERSION = "zwlr_screencopy_manager_v1", 3
NO_CURSOR = 0
_Y_INVERT = 1


class Screencopy(Copier):
    method = "wlr-screencopy"
    remembers_damage = False

    # Its own. niri serves a manager's frames in turn, so a still output would hold up every other.
    _manager: Remote | None = None

    @staticmethod
    def offered(connection: Connection) -> bool:
        return connection.version(MANAGER) >= VERSION

    def request(self, at_once: bool) -> None:
        self.cancel()
        offers: Offers = {}
        self._manager = self._manager or self._connection.first(MANAGER, VERSION)
        frame = self._frame = self._manager.make("capture_output", NO_CURSOR, self._screen.output)

        def offer(code: int, width: int, height: int, stride: int) -> None:
            offers[code] = width, height, stride

        def copy() -> None:
            if buffer := self._fit(offers):
                frame.send("copy" if at_once else "copy_with_damage", buffer.parts[0])

        frame.on(buffer=offer, buffer_done=copy, flags=self._flags, ready=self._ready, failed=self._failed)

    def close(self) -> None:
        """niri lists a screencast for as long as the manager lives, or until 10 s after its last frame."""
        super().close()
        if self._manager:
            self._manager.send("destroy")
            self._manager = None

    def _flags(self, flags: int) -> None:
        self.y_inverted = bool(flags & _Y_INVERT)
