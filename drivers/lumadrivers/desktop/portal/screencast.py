"""One ScreenCast session, from the question to the user until its end."""

import asyncio
import os
import re
import time
from dataclasses import replace
from typing import Protocol

from lumadrivers.desktop.pipewire import nodes
from lumadrivers.desktop.portal import streams
from lumadrivers.desktop.portal.link import BadArgument, Link, Options, fresh_name, typed
from lumadrivers.errors import DriverError, NoAnswer, Unsupported

_CURSOR_HIDDEN, _UNTIL_REVOKED = 1, 2
_CURSOR_VERSION, _PERSIST_VERSION = 2, 4
_CANCELLED = 1
_REACTION_S = 1.0  # nobody reads and closes a dialog sooner


class Tokens(Protocol):
    """Keeps the portal's restore token between runs. Empty means none."""

    def load(self) -> str: ...

    def save(self, token: str) -> None: ...


class Refused(DriverError):
    """The user does not want the screen shared, as far as can be told."""


class Cancelled(Refused):
    """The user has answered the question with no."""


class ScreenCast:
    def __init__(self, link: Link, tokens: Tokens, restoring: bool) -> None:
        """`restoring` is for a session that follows one which the user allowed in this run."""
        self.streams: list[streams.Stream] = []
        self.allowed = False
        self.restorable = False  # another can be had without a dialog
        self._link = link
        self._tokens = tokens
        self._restoring = restoring
        self._session = ""
        self._version = self._cursors = 0
        self._watched: int | None = None
        self._fault = ""

    @property
    def closed(self) -> bool:
        return self._session in self._link.closed

    @property
    def broken(self) -> str:
        """What has gone from under the session, if anything."""
        return "the portal is gone" if self._link.lost else self._fault

    async def create(self) -> None:
        """Create the session, which shows nothing to the user."""
        about = await self._link.properties()
        self._version = typed(about, "version", "u") or 1
        self._cursors = typed(about, "AvailableCursorModes", "u") or 0
        if not (typed(about, "AvailableSourceTypes", "u") or 0) & streams.MONITOR:
            raise Unsupported("this desktop's portal cannot share a monitor")
        code, results = await self._link.request(
            "CreateSession", "", [], {"session_handle_token": fresh_name()}
        )
        session = typed(results, "session_handle", "s", "o")  # described as a path, sent as a string
        if code or not session or not re.fullmatch(r"(/\w+)+", session, re.ASCII):
            raise NoAnswer("the portal opens no session")
        self._session = session

    async def start(self) -> None:
        await self._ask("SelectSources", "o", [self._session], self._selection())
        results = await self._ask("Start", "os", [self._session, ""], {})
        token = typed(results, "restore_token", "s") or ""
        self._tokens.save(token)  # even an empty one: the last is spent
        self.allowed, self.restorable = True, bool(token)
        self.streams = [
            replace(each, serial=each.serial or await nodes.serial_of(each.node))
            for each in streams.parse(results)
        ]
        # A compositor closes the session when PipeWire dies, just as when the user stops it.
        # An idle connection of our own tells the two apart.
        self._watched = await self.remote()
        os.set_blocking(self._watched, False)
        asyncio.get_running_loop().add_reader(self._watched, self._drain, self._watched)

    async def remote(self) -> int:
        """A new connection to PipeWire, good for one client. The caller closes it."""
        reply = await self._link.call("OpenPipeWireRemote", "oa{sv}", [self._session, {}], "h")
        return int(reply.body[0].to_raw_fd())

    def give_up(self, why: str) -> None:
        self._fault = why
        self._link.wake()

    async def end(self) -> None:
        self.unwatch()
        if self._session:
            await self._link.end_session(self._session)

    def unwatch(self) -> None:
        if self._watched is not None:
            asyncio.get_running_loop().remove_reader(self._watched)
            os.close(self._watched)
            self._watched = None

    def _selection(self) -> Options:
        options: Options = {"types": ("u", streams.MONITOR), "multiple": ("b", True)}
        if self._version >= _CURSOR_VERSION and self._cursors & _CURSOR_HIDDEN:
            options["cursor_mode"] = ("u", _CURSOR_HIDDEN)
        if self._version >= _PERSIST_VERSION:
            options["persist_mode"] = ("u", _UNTIL_REVOKED)
            if token := self._tokens.load():
                options["restore_token"] = ("s", token)
        return options

    async def _ask(self, method: str, signature: str, arguments: list[object], options: Options) -> Options:
        """Back ends differ in which of the two calls shows their dialog."""
        asked_s = time.monotonic()
        try:
            code, results = await self._link.request(method, signature, arguments, options)
        except BadArgument:
            if "restore_token" in options:
                self._tokens.save("")  # a malformed one fails the call, and would at every try
            raise
        if not code:
            return results
        if code == _CANCELLED:
            raise Cancelled("screen sharing was refused")
        if self._restoring and time.monotonic() - asked_s < _REACTION_S:
            raise NoAnswer("the portal cannot share the screen just now")
        raise Refused("screen sharing was not allowed")  # closing the dialog and a fault look the same

    def _drain(self, watched: int) -> None:
        try:
            if os.read(watched, 65536):
                return
        except BlockingIOError:
            return
        except OSError:
            pass
        self.unwatch()
        self.give_up("PipeWire is gone")
