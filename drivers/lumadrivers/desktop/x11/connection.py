"""A connection to the local X server, tied to the event loop."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import Xlib.error

from lumadrivers import local_x
from lumadrivers.desktop.x11.shortcut import STALLED, SYNC, Shortcut
from lumadrivers.errors import Gone, NoAnswer, Stalled, Unsupported

_GONE = "the X server is gone"
_LOST = (Xlib.error.ConnectionClosedError, OSError)
_UNLESS_GONE = contextlib.suppress(Gone)


class Connection:
    """X answers in under a millisecond, so replies are waited for: to come back for each would cost more.

    After the shortcut's `limit_waits`, a server that takes longer is waited for once. Until it answers,
    calls raise Stalled.
    """

    def __init__(self, name: str, on_event: Callable[[Any], None], on_lost: Callable[[], None]) -> None:
        self.name = name
        self.loop = asyncio.get_running_loop()
        self.display = open_display(name)
        self.root = self.display.screen().root
        self._on_event = on_event
        self._on_lost = on_lost
        self._open = True
        self._errors: list[Any] = []
        self._descriptor = self.display.fileno()
        self.display.set_error_handler(lambda error, _request: self._errors.append(error))
        self.shortcut = Shortcut(self.display)
        self._listening = False
        self._waiting: dict[Callable[[], None], None] = {}
        self.listen(True)

    @contextlib.contextmanager
    def requests(self) -> Iterator[Any]:
        """Wraps every use of the display. End the block with a request that has a reply, or a sync."""
        self.ask([SYNC])  # python-xlib's own waits have no limit
        self._errors.clear()
        try:
            with self:
                yield self.display
            if self._errors:
                raise self._errors[0]
        except Xlib.error.XError as error:
            raise NoAnswer(f"the X server refused a request (error {error.code})") from error

    def ask(self, requests: Sequence[bytes]) -> memoryview:
        """The quick way, for encoded requests of which the last has a reply. Gives the first reply."""
        return self.replies(requests)[0]

    def replies(self, requests: Sequence[bytes]) -> list[memoryview]:
        with self:
            try:
                if self.shortcut.overdue is not None:
                    raise Stalled(STALLED)
                return self.shortcut.replies(requests)
            except Stalled:
                self.listen(True)
                raise

    def when_answering(self, action: Callable[[], None]) -> None:
        """After Stalled: call this, once, when the server is back."""
        self._waiting[action] = None

    def listen(self, wanted: bool) -> None:
        """Whether an event wakes us. If not, it waits for the next `poll` or reply."""
        wanted |= self.shortcut.overdue is not None
        if self._open and wanted != self._listening:
            self._listening = wanted
            if wanted:
                self.loop.add_reader(self._descriptor, self.poll)
            else:
                self.loop.remove_reader(self._descriptor)

    def close(self) -> None:
        self.shortcut.overdue = None
        self._waiting.clear()
        self.listen(False)
        if self._open:
            self._open = False
            with contextlib.suppress(*_LOST):
                self.display.close()

    def poll(self) -> None:
        with _UNLESS_GONE, self:
            self.shortcut.poll()
        while self._waiting and self.shortcut.overdue is None:
            self.loop.call_soon(self._waiting.popitem()[0])

    def __enter__(self) -> None:
        """Wraps each use of the socket. A generator would do the same at five times the cost."""
        if not self._open:
            raise Gone(_GONE)

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        try:
            self._pass_events_on()
        except _LOST as later:
            error = later
        if isinstance(error, _LOST):
            self.close()
            self.loop.call_soon(self._on_lost)
            raise Gone(_GONE) from error

    def _pass_events_on(self) -> None:
        """Those that came in with a reply are no longer on the socket to wake us."""
        while self._open and self.display.display.event_queue:
            event = self.display.next_event()
            if handler := self.shortcut.handlers.get(event.type):
                handler(event._binary)
            else:
                self._on_event(event)


def open_display(name: str) -> Any:
    display = local_x.connect(name)
    # python-xlib 0.33 files RandR's errors under these core codes, and then fails to parse them.
    display.extension_add_error(1, Xlib.error.BadRequest)
    display.extension_add_error(2, Xlib.error.BadValue)
    if _is_xwayland(display):
        display.close()
        raise Unsupported("this is a Wayland session, where X11's capture and ramps have no effect")
    return display


def _is_xwayland(display: Any) -> bool:
    """Older versions lack the extension, and show by a property of their outputs or by their names."""
    if display.query_extension("XWAYLAND"):
        return True
    if not display.has_extension("RANDR"):
        return False
    emulation = display.get_atom("RANDR Emulation", only_if_exists=True)
    with contextlib.suppress(Xlib.error.XError):  # RandR before 1.3, which no Xwayland has
        return any(
            emulation in display.xrandr_list_output_properties(number).atoms
            or str(display.xrandr_get_output_info(number, 0).name).startswith("XWAYLAND")
            for number in display.screen().root.xrandr_get_screen_resources_current().outputs
        )
    return False
