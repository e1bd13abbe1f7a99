"""One connection to a compositor, on the event loop, and the objects that live on it."""

import asyncio
import contextlib
import logging
import os
import socket
import struct
from collections.abc import Callable
from pathlib import Path

from lumadrivers.desktop.arrival import PATIENCE_S
from lumadrivers.desktop.wayland import protocols
from lumadrivers.desktop.wayland.wire import Wire
from lumadrivers.errors import Gone

log = logging.getLogger(__name__)


class Remote:
    """An object in the compositor. Once it or the connection has ended, requests to it do nothing."""

    def __init__(self, connection: "Connection", interface: str, number: int = 0) -> None:
        self.interface = protocols.interface(interface)
        self.number = number
        self.alive = bool(number)
        self.handlers: dict[str, Callable[..., object]] = {}
        self._connection = connection

    def on(self, **handlers: Callable[..., object]) -> "Remote":
        """Handlers run in the middle of a batch of events, so none may call the service directly."""
        self.handlers.update(handlers)
        return self

    def send(self, request: str, *arguments: object) -> None:
        if self.alive:
            message = self.interface.requests[request]
            values = [each.number if isinstance(each, Remote) else each for each in arguments]
            self._connection.wire.send(self.number, message.opcode, message.letters, values)
            if message.destroys:
                self.forget()

    def make(self, request: str, *arguments: object, interface: str = "") -> "Remote":
        """Send a request that creates an object. Its id is left out of the arguments."""
        message = self.interface.requests[request]
        if not self.alive:
            return Remote(self._connection, interface or message.makes)
        made, place = self._connection.new_remote(interface or message.makes), message.letters.index("n")
        self.send(request, *arguments[:place], made, *arguments[place:])
        return made

    def forget(self) -> None:
        """End our side of it, and tell the compositor nothing."""
        self.alive = False
        self.handlers.clear()


class Connection:
    """`on_globals` is a handler like any other. `on_lost` is called from the loop, once."""

    def __init__(
        self, stream: socket.socket, on_globals: Callable[[], None], on_lost: Callable[[], None]
    ) -> None:
        self.loop = asyncio.get_running_loop()
        self.wire = Wire(stream)
        self.globals: dict[int, tuple[str, int]] = {}  # each one's interface and version
        self.open = True
        self._stream = stream
        self._on_globals = on_globals
        self._on_lost = on_lost
        # An object that has ended stays here until its id is given back, as its events may still come.
        self._remotes: dict[int, Remote] = {}
        self._free_ids: list[int] = []
        self._last_id = 0
        self._shared: dict[str, Remote] = {}
        self._loss: asyncio.Handle | None = None
        self._display = self.new_remote("wl_display").on(error=self._on_error, delete_id=self._on_id_freed)
        self._registry = self._display.make("get_registry")
        self._registry.on(global_added=self._global, global_remove=self._global_removed)
        self.loop.add_reader(stream, self._read)

    @property
    def peer(self) -> tuple[int, int]:
        return peer_of(self._stream)

    def version(self, interface: str) -> int:
        """Return the version of this global, or 0 if the compositor does not have it."""
        return max((version for name, version in self.globals.values() if name == interface), default=0)

    def numbers(self, interface: str) -> list[int]:
        return [number for number, (name, _) in self.globals.items() if name == interface]

    def bind(self, number: int, most_version: int) -> Remote:
        name, version = self.globals[number]
        return self._registry.make("bind", number, name, min(version, most_version), interface=name)

    def first(self, interface: str, most_version: int) -> Remote:
        """A new object for the first global of this kind; an ended one if there is none."""
        numbers = self.numbers(interface)
        return self.bind(numbers[0], most_version) if numbers else Remote(self, interface)

    def shared(self, interface: str, most_version: int = 1) -> Remote:
        if interface not in self._shared or not self._shared[interface].alive:
            self._shared[interface] = self.first(interface, most_version)
        return self._shared[interface]

    def when_answered(self, action: Callable[[], None]) -> None:
        """Call this, like a handler, once the compositor has dealt with all requests so far."""

        def answered(_serial: int) -> None:
            callback.forget()
            action()

        callback = self._display.make("sync").on(done=answered)

    async def answered(self) -> bool:
        """Wait for the answers so far. Return False if the compositor is hung or gone."""
        done = asyncio.Event()
        self.when_answered(done.set)
        return self.open and await in_time(done)

    def new_remote(self, interface: str, number: int = 0) -> Remote:
        """The compositor gives the `number` of an object that it has made. Ours must leave no gaps."""
        if not (number or self._free_ids):
            self._last_id += 1
            self._free_ids.append(self._last_id)
        remote = Remote(self, interface, number or self._free_ids.pop())
        self._remotes[remote.number] = remote
        return remote

    def close(self) -> None:
        if self._loss:
            self._loss.cancel()
        if self.open:
            self.open = False
            self.loop.remove_reader(self._stream)
            self.wire.close()
            while self._remotes:
                self._remotes.popitem()[1].forget()

    def _read(self) -> None:
        try:
            for number, opcode, body in self.wire.receive():
                if (remote := self._remotes.get(number)) and opcode < len(remote.interface.events):
                    self._dispatch(remote, remote.interface.events[opcode], body)
        except ConnectionError:
            self.close()
            self._loss = self.loop.call_soon(self._on_lost)

    def _dispatch(self, remote: Remote, event: protocols.Message, body: bytes) -> None:
        handler = remote.handlers.get(event.name)
        if not (handler or event.makes or "h" in event.letters):
            return
        arguments = self.wire.arguments(event.letters, body)
        if event.makes:
            arguments = [self.new_remote(event.makes, arguments[0])]
        if handler:
            handler(*arguments)
        elif "h" in event.letters:
            os.close(arguments[event.letters.index("h")])

    def _on_error(self, _object: int, code: int, text: str) -> None:
        log.warning("the compositor reports an error of protocol (%d): %r", code, text)
        raise ConnectionAbortedError

    def _on_id_freed(self, number: int) -> None:
        if remote := self._remotes.pop(number, None):
            remote.forget()
            self._free_ids.append(number)

    def _global(self, number: int, interface: str, version: int) -> None:
        self.globals[number] = interface, version
        self._on_globals()

    def _global_removed(self, number: int) -> None:
        self.globals.pop(number, None)
        self._on_globals()


async def in_time(event: asyncio.Event) -> bool:
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(PATIENCE_S):
            await event.wait()
    return event.is_set()


def peer_of(stream: socket.socket) -> tuple[int, int]:
    """Return the process and the user at the other end."""
    pid, uid, _ = struct.unpack("iII", stream.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return pid, uid


def connect(path: Path) -> socket.socket:
    stream = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK)
    try:
        stream.connect(str(path))
    except OSError as error:
        stream.close()
        raise Gone(f"no Wayland compositor to be reached at {path.name}") from error
    return stream
