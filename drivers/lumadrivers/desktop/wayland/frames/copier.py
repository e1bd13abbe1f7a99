"""What the two capture protocols have in common: one frame at a time, into one buffer."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from lumadrivers.desktop.wayland.connection import Connection, Remote
from lumadrivers.desktop.wayland.frames.buffer import Buffer, Layout, Offers
from lumadrivers.desktop.wayland.screen import Screen
from lumadrivers.errors import DriverError, NoAnswer

OnDone = Callable[[DriverError | None], None]


class Copier(ABC):
    """Answers each `request` with one call of `on_done`, from a handler."""

    method: str
    remembers_damage: bool  # whether the protocol promises to report a change made between two requests
    holds_output = False  # between two frames, so that no full-screen window goes straight to the display
    _parts = 1  # of its buffer

    def __init__(self, screen: Screen, on_done: OnDone) -> None:
        self.buffer: Buffer | None = None
        self.transform: int | None = None  # of the last frame, if it is not simply the output's
        self.y_inverted = False
        self._connection = screen.connection
        self._screen = screen
        self._on_done = on_done
        self._frame: Remote | None = None

    @staticmethod
    @abstractmethod
    def offered(connection: Connection) -> bool: ...

    @abstractmethod
    def request(self, at_once: bool) -> None:
        """Ask for a frame: now, or when the picture changes. It replaces any earlier request."""

    def cancel(self) -> None:
        if self._frame:
            self._frame.send("destroy")
            self._frame = None

    def let_go(self) -> None:
        """Keep only the buffer. The next request must be for a frame at once."""
        self.cancel()

    def close(self) -> None:
        self.let_go()
        if self.buffer:
            self.buffer.close()
            self.buffer = None

    def _fit(self, offers: Offers) -> Buffer | None:
        """Return a buffer for one of these offers, or fail the request and return None."""
        try:
            layout = Layout.choose(offers)
            if self.buffer is None or self.buffer.layout != layout:
                old, self.buffer = self.buffer, Buffer(self._connection, layout, self._parts)
                if old:
                    old.close()
        except DriverError as error:
            self._end(error)
            return None
        return self.buffer

    def _ready(self, *_time: int) -> None:
        self._end(None)

    def _failed(self, *_reason: int) -> None:
        self._end(NoAnswer("the compositor gives no picture of this output: it may be off"))

    def _end(self, error: DriverError | None) -> None:
        self.cancel()
        self._on_done(error)
