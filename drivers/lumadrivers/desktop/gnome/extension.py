"""The service's end of the link to lumad's Shell extension. The interface is in desktop/gnome/link.js."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any

from jeepney import DBusAddress, MessageFlag, new_method_call

from lumadrivers.bus.connection import Connection, Received, owner_rule
from lumadrivers.bus.names import BUS
from lumadrivers.desktop.gnome import EXTENSION_NAME as NAME
from lumadrivers.errors import Gone

NOT_RUNNING = "lumad's GNOME Shell extension is not running"

_PATH = "/org/lumad/Internal/Shell"
_PROTOCOL = 1
_REFUSED = "lumad's GNOME Shell extension is from another version, until you log out and in again"
_SIGNATURES = {
    "Frame": "suuay",
    "Brightest": "sy",
    "CaptureFailed": "ss",
    "Focus": "asb(ii)",
    "Slider": "sd",
    "Requests": "dd",
}


class Extension:
    """It answers only the owner of the service's name, so this speaks on the connection that owns it.

    Calls `on_change` when it has come or gone, and `on_signal` with each signal's name and body.
    `owner` is the connection that has its name at first, if any.
    """

    def __init__(
        self,
        bus: Connection,
        owner: str,
        on_change: Callable[[], None],
        on_signal: Callable[[str, Any], None],
    ) -> None:
        self.awaited = bool(owner)  # it is there, and will be attached once the service has its name
        self.gives_frames = self.gives_brightness = False
        self.problem = "" if owner else NOT_RUNNING
        self.moves_heard = 0  # of sliders, by which the extension tells an answer that the user has overtaken
        self._bus = bus
        self._on_change = on_change
        self._on_signal = on_signal
        self._owner = owner
        self._named = False
        self._attaching: asyncio.Task[None] | None = None
        bus.signal_handlers.append(self._on_message)
        bus.listen(owner_rule(NAME))

    def send(self, method: str, signature: str, *body: object) -> None:
        if not (self.problem or self.awaited):
            message = new_method_call(DBusAddress(_PATH, self._owner, NAME), method, signature, body)
            message.header.flags |= MessageFlag.no_reply_expected
            self._bus.send(message)

    def close(self) -> None:
        self._bus.signal_handlers.remove(self._on_message)
        if self._attaching:
            self._attaching.cancel()

    def _on_message(self, message: Received) -> None:
        if message.sender == self._owner and _SIGNATURES.get(message.member) == message.signature:
            self.moves_heard += message.member == "Slider"
            self._on_signal(message.member, message.body)
        elif message.sender != BUS:
            return
        elif message.member == "NameAcquired" and not message.body[0].startswith(":"):
            self._named = True
            self._meet(self._owner)
        elif (owner := message.new_owner_of(NAME)) is not None:
            self._meet(owner)

    def _meet(self, owner: str) -> None:
        self._owner = owner
        if self._attaching:
            self._attaching.cancel()
        if not owner:
            self._settle(NOT_RUNNING)
        elif self._named:
            self._attaching = asyncio.create_task(self._attach())

    async def _attach(self) -> None:
        self.moves_heard = 0
        with contextlib.suppress(Gone):
            reply = await self._bus.ask(
                new_method_call(DBusAddress(_PATH, self._owner, NAME), "Attach", "u", (_PROTOCOL,))
            )
            if reply.signature == "bb":
                self._settle("", *reply.body)
            else:
                self._settle(_REFUSED)

    def _settle(self, problem: str, gives_frames: bool = False, gives_brightness: bool = False) -> None:
        if not problem or problem != self.problem:
            self.awaited, self.problem = False, problem
            self.gives_frames, self.gives_brightness = gives_frames, gives_brightness
            self._on_change()
