"""The service's end of the link to lumad's Shell extension. The interface is in desktop/gnome/link.js."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any

from jeepney import DBusAddress, MessageFlag, new_method_call

from lumadrivers.bus.calls import PATIENCE_S, Received, owner_rule
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.names import BUS
from lumadrivers.desktop.gnome import EXTENSION_NAME as NAME
from lumadrivers.desktop.gnome.feed import Feed
from lumadrivers.errors import DriverError, Gone

NOT_RUNNING = "lumad's GNOME Shell extension is not running"
OTHER_VERSION = "lumad's GNOME Shell extension is from another version, until you log out and in again"
ADDRESS = DBusAddress("/org/lumad/Internal/Shell", NAME, NAME)

_NOT_THE_SERVICE = "lumad's GNOME Shell extension answers only the running service"
_PROTOCOL = 3
_SIGNATURES = {"Allowed": "b", "CaptureFailed": "ss", "Slider": "sdb", "Requests": "dd"}


class Extension:
    """It answers only the owner of the service's name, so this speaks on the connection that owns it.

    Another program has no such `bus`, and learns only whether the extension is there.
    Calls `on_change` when it has come or gone, or the user's answer about reading the screen has changed.
    Calls `on_signal` with each signal's name and body.
    """

    def __init__(
        self, bus: Connection | None, on_change: Callable[[], None], on_signal: Callable[[str, Any], None]
    ) -> None:
        self.awaited = False  # it is there, and will be attached once the service has its name
        self.shows_screen = self.gives_brightness = False
        self.problem = NOT_RUNNING  # empty while it is at work
        self.moves_heard = 0  # of sliders, by which the extension tells an answer that the user has overtaken
        self.bus = bus
        self._on_change = on_change
        self._on_signal = on_signal
        self._owner: str | None = None  # of its name, once that is known
        self._feed: Feed | None = None
        self._attaching: asyncio.Task[None] | None = None
        if bus:
            bus.signal_handlers.append(self._on_message)
            bus.listen(owner_rule(NAME))

    def found_at(self, owner: str) -> None:
        """Take the bus's answer to who has its name, unless the bus has told of a change since."""
        if self.bus is None:
            self.problem = _NOT_THE_SERVICE if owner else NOT_RUNNING
        elif owner and self._owner is None:
            self.awaited, self.problem = True, ""
            self._meet(owner)

    def send(self, method: str, signature: str, *body: object) -> None:
        if self.bus and not (self.problem or self.awaited):
            message = self._call(method, signature, *body)
            message.header.flags |= MessageFlag.no_reply_expected
            self.bus.send(message)

    async def focused_corner(self) -> tuple[int, ...] | None:
        """The top left corner of the monitor that has the focused window, or else the pointer."""
        if self.bus and not (self.problem or self.awaited):
            with contextlib.suppress(DriverError):
                reply = await self.bus.ask(self._call("FindFocus", ""), PATIENCE_S)
                return tuple(reply.body[0]) if reply.signature == "(ii)" else None
        return None

    def close(self) -> None:
        if self.bus:
            self.bus.signal_handlers.remove(self._on_message)
        self._detach()

    def _call(self, method: str, signature: str, *body: object) -> Any:
        owner = DBusAddress(ADDRESS.object_path, self._owner, NAME)
        return new_method_call(owner, method, signature or None, body)

    def _on_message(self, message: Received) -> None:
        if message.sender == self._owner and _SIGNATURES.get(message.member) == message.signature:
            self.moves_heard += message.member == "Slider"
            if message.member == "Allowed":
                self._settle("", message.body[0], self.gives_brightness)
            else:
                self._on_signal(message.member, message.body)
        elif message.sender != BUS:
            return
        elif message.member == "NameAcquired" and not message.body[0].startswith(":"):
            if self._owner:
                self._meet(self._owner)
        elif (owner := message.new_owner_of(NAME)) is not None:
            self._meet(owner)

    def _on_feed(self, member: str, body: Any) -> None:
        if self.shows_screen:  # or the bus has overtaken it with a no
            self._on_signal(member, body)

    def _meet(self, owner: str) -> None:
        self._owner = owner
        self._detach()
        if not owner:
            self._settle(NOT_RUNNING)
        elif self.bus and self.bus.owns_name:
            self._feed = Feed(self._on_feed)
            self._attaching = asyncio.create_task(self._attach(self.bus, self._feed))

    async def _attach(self, bus: Connection, feed: Feed) -> None:
        self.moves_heard = 0
        with contextlib.suppress(Gone), feed.far_end:
            reply = await bus.ask(self._call("Attach", "uh", _PROTOCOL, feed.far_end))
            if reply.signature == "bb":
                self._settle("", *reply.body)
            else:
                self._settle(OTHER_VERSION)

    def _detach(self) -> None:
        if self._attaching:
            self._attaching.cancel()
        if self._feed:
            self._feed.close()

    def _settle(self, problem: str, shows_screen: bool = False, gives_brightness: bool = False) -> None:
        if not problem or problem != self.problem:
            self.awaited, self.problem = False, problem
            self.shows_screen, self.gives_brightness = shows_screen, gives_brightness
            self._on_change()
