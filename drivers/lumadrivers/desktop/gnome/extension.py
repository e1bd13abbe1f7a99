"""The service's end of the link to lumad's Shell extension. The interface is in desktop/gnome/link.js."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any

from dbus_fast import Message, MessageFlag, MessageType

from lumadrivers.bus_connection import BUS_ERRORS, Connection, bus_message
from lumadrivers.bus_names import BUS
from lumadrivers.desktop.gnome import EXTENSION_NAME as NAME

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
        self.moves_heard = (
            0  # of sliders, so that the extension can tell an answer that the user has overtaken
        )
        self._bus = bus
        self._on_change = on_change
        self._on_signal = on_signal
        self._owner = owner
        self._named = False
        self._attaching: asyncio.Task[None] | None = None
        bus.add_message_handler(self._on_message)
        bus.send(
            bus_message("AddMatch", f"type='signal',sender='{BUS}',member='NameOwnerChanged',arg0='{NAME}'")
        )

    def send(self, method: str, signature: str, *body: object) -> None:
        if not (self.problem or self.awaited):
            flags = MessageFlag.NO_REPLY_EXPECTED
            self._bus.send(
                Message(self._owner, _PATH, NAME, method, flags=flags, signature=signature, body=[*body])
            )

    def close(self) -> None:
        self._bus.remove_message_handler(self._on_message)
        if self._attaching:
            self._attaching.cancel()

    def _on_message(self, message: Message) -> None:
        if message.message_type is not MessageType.SIGNAL:
            return
        if message.sender == self._owner and _SIGNATURES.get(message.member or "") == message.signature:
            self.moves_heard += message.member == "Slider"
            self._on_signal(message.member or "", message.body)
        elif message.sender != BUS:
            return
        elif message.member == "NameAcquired" and not message.body[0].startswith(":"):
            self._named = True
            self._meet(self._owner)
        elif message.member == "NameOwnerChanged" and message.body[0] == NAME:
            self._meet(message.body[2])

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
        with contextlib.suppress(*BUS_ERRORS):
            reply = await self._bus.call(
                Message(self._owner, _PATH, NAME, "Attach", signature="u", body=[_PROTOCOL])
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
