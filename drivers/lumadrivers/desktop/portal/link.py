"""One connection to the portal: its calls, and the signals that truly come from it."""

import asyncio
import contextlib
import os
from collections.abc import Callable
from typing import Any

from jeepney import DBusAddress, Properties

from lumadrivers.bus.calls import Received, owner_rule, question
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.names import BUS
from lumadrivers.bus.objects import Variant
from lumadrivers.errors import Gone, NoAnswer, Unsupported
from lumadrivers.problems import Problem

NAME, PATH = "org.freedesktop.portal.Desktop", "/org/freedesktop/portal/desktop"
SCREENCAST, REQUEST, SESSION = (
    f"org.freedesktop.portal.{last}" for last in ("ScreenCast", "Request", "Session")
)
Options = dict[str, Variant]

_SAVER = "org.gnome.ScreenSaver"
_RULES = (
    owner_rule(NAME),
    f"type='signal',sender='{NAME}',interface='{REQUEST}',member='Response'",
    f"type='signal',sender='{NAME}',interface='{SESSION}',member='Closed'",
    f"type='signal',sender='{_SAVER}',interface='{_SAVER}',member='ActiveChanged'",
)
_ABSENT = ("ServiceUnknown", "InvalidArgs", "UnknownInterface", "UnknownMethod", "UnknownObject")
_NO_PORTAL = Problem("no ScreenCast portal", "install xdg-desktop-portal and this desktop's back end for it")
_PATIENCE_S = 30.0  # the first call of a login starts the portal and its back ends


class BadArgument(NoAnswer):
    """The portal objects to something that it was sent."""


def typed(options: Options, key: str, *signatures: str) -> Any:
    """The value, or None if it is absent or of another type."""
    found = options.get(key)
    return found[1] if found is not None and found[0] in signatures else None


def fresh_name() -> Variant:
    return "s", f"lumad_{os.urandom(8).hex()}"


class Link:
    """Bound to the process that answers `properties`. Hanging up ends its sessions and dialogs."""

    def __init__(self, address: str) -> None:
        self.closed: set[str] = set()  # the sessions that the portal has ended
        self.lost = False  # that process has left the bus
        self.newcomer = False  # a portal that we have not asked has come on the bus
        self._owner = ""
        self._responses: dict[str, tuple[int, Options]] = {}
        self._saver_changes = 0
        self._news = asyncio.Event()
        self.bus = Connection(address, with_descriptors=True)
        self.bus.signal_handlers.append(self._on_signal)
        for rule in _RULES:
            self.bus.listen(rule)

    async def properties(self) -> Options:
        reply = await self._send(Properties(DBusAddress(PATH, NAME, SCREENCAST)).get_all())
        if reply.sender != BUS:
            self.newcomer = False  # this very call may have started it
        if reply.error and _error(reply) not in _ABSENT:
            raise NoAnswer(f"the portal does not start: {_error(reply)}")
        if reply.signature != "a{sv}" or not reply.body[0]:
            raise Unsupported(_NO_PORTAL)
        self._owner = reply.sender
        return dict(reply.body[0])

    async def call(self, method: str, signature: str, body: list[object], returns: str) -> Received:
        reply = await self._send(
            question(DBusAddress(PATH, self._owner, SCREENCAST), method, signature, *body)
        )
        if reply.error:
            kind = BadArgument if _error(reply) == "InvalidArgument" else NoAnswer
            raise kind(f"the portal failed at {method}: {_error(reply)}")
        if reply.signature != returns:
            raise NoAnswer(f"the portal's answer to {method} makes no sense")
        return reply

    async def request(
        self, method: str, signature: str, arguments: list[object], options: Options
    ) -> tuple[int, Options]:
        """Waits as long as the user takes.

        Every Response is kept from the start: one can overtake the reply that names its path.
        """
        body = [*arguments, {**options, "handle_token": fresh_name()}]
        (path,) = (await self.call(method, signature + "a{sv}", body, "o")).body
        await self.until(lambda: path in self._responses or self.lost or bool(self.closed))
        if path in self._responses:
            return self._responses.pop(path)
        if self.lost:
            raise Gone("the portal is gone")
        return 2, {}  # as the portal itself reports a dialog that was neither accepted nor cancelled

    async def end_session(self, session: str) -> None:
        if not self.lost and session not in self.closed:
            with contextlib.suppress(Gone, NoAnswer):
                await self._send(question(DBusAddress(session, self._owner, SESSION), "Close"))

    async def sit_out_lock(self) -> bool:
        """Whether GNOME's lock screen was up. Returns once it is not."""
        was_locked = False
        while True:
            seen = self._saver_changes
            reply = await self._send(
                question(DBusAddress("/org/gnome/ScreenSaver", _SAVER, _SAVER), "GetActive")
            )
            if reply.body != (True,):
                return was_locked
            was_locked = True
            while self._saver_changes == seen:
                await self._next_news()

    async def until(self, condition: Callable[[], bool], patience_s: float | None = None) -> bool:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(patience_s):
                while not condition():
                    await self._next_news()
        return condition()

    def wake(self) -> None:
        """Has `until` look at its condition again."""
        self._news.set()

    async def _next_news(self) -> None:
        self._news.clear()
        await self._news.wait()

    async def _send(self, message: Any) -> Received:
        try:
            return await self.bus.ask(message, _PATIENCE_S)
        except NoAnswer as error:
            raise NoAnswer("the portal does not answer") from error

    def _on_signal(self, message: Received) -> None:
        """Anyone can send us a signal by name, past the rules. Only its sender cannot be forged."""
        kind, ours = (message.interface, message.member), message.sender == self._owner
        if message.sender == BUS and message.member == "NameOwnerChanged":
            _, old, new = message.body
            self.lost |= bool(old) and old == self._owner
            self.newcomer = bool(new)
        elif ours and kind == (REQUEST, "Response") and message.signature == "ua{sv}":
            self._responses[message.path] = message.body[0], message.body[1]
        elif ours and kind == (SESSION, "Closed"):
            self.closed.add(message.path)
        elif kind == (_SAVER, "ActiveChanged"):  # only prompts a question, so any sender will do
            self._saver_changes += 1
        self.wake()


def _error(reply: Received) -> str:
    return reply.error.rpartition(".")[2]
