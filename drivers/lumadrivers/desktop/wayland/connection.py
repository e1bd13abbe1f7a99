"""One connection to a compositor, on the event loop, and the objects that live on it."""

import asyncio
import atexit
import contextlib
import socket
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from pywayland.client import Display

from lumadrivers.desktop.arrival import PATIENCE_S
from lumadrivers.desktop.wayland.protocols import interfaces
from lumadrivers.errors import Gone


class Remote:
    """An object in the compositor. Once it or the connection has ended, requests to it do nothing."""

    def __init__(self, connection: "Connection", proxy: Any) -> None:
        self.proxy = proxy
        self.handlers: dict[str, Callable[..., object]] = {}
        self._connection = connection

    def on(self, **handlers: Callable[..., object]) -> "Remote":
        """Handlers run in the middle of a batch of events, so none may call the service directly."""
        self.handlers.update(handlers)
        return self

    def send(self, request: str, *arguments: object) -> None:
        if self.proxy:
            opcode = self.proxy.interface.opcodes[request]
            self.proxy._marshal(opcode, *map(_raw, arguments))
            self._connection.flush_soon()
            if self.proxy.interface.requests[opcode].ends:
                self.forget()

    def make(self, request: str, *arguments: object, interface: str = "") -> "Remote":
        """Send a request that creates an object. Its id is left out of the arguments."""
        if not self.proxy:
            return Remote(self._connection, None)
        opcode = self.proxy.interface.opcodes[request]
        made = interfaces()[interface] if interface else self.proxy.interface.requests[opcode].makes
        self._connection.flush_soon()
        return self._connection.adopt(self.proxy._marshal_constructor(opcode, made, *map(_raw, arguments)))

    def forget(self) -> None:
        """End our side of it, and tell the compositor nothing."""
        proxy, self.proxy = self.proxy, None
        self.handlers.clear()
        self._connection.remotes.discard(self)
        if proxy:
            proxy.destroy()


def _raw(argument: object) -> object:
    return argument.proxy if isinstance(argument, Remote) else argument


class Connection:
    """`on_globals` is a handler like any other. `on_lost` is called from the loop, once."""

    def __init__(
        self, stream: socket.socket, on_globals: Callable[[], None], on_lost: Callable[[], None]
    ) -> None:
        self.loop = asyncio.get_running_loop()
        self.globals: dict[int, tuple[str, int]] = {}  # each one's interface and version
        self.remotes: set[Remote] = set()
        self.open = True
        self._on_globals = on_globals
        self._on_lost = on_lost
        self._events: deque[tuple[Remote, str, tuple[Any, ...]]] = deque()
        self._shared: dict[str, Remote] = {}
        self._flush: asyncio.Handle | None = None
        self._loss: asyncio.Handle | None = None
        known = interfaces()
        self._fd = stream.detach()
        self._display: Any = Display(self._fd)
        self._display.connect()
        atexit.register(self.close)  # the collector could free the display before its objects, and crash
        self.loop.add_reader(self._fd, self._read)
        self._registry = self._from_display("get_registry", known["wl_registry"])
        self._registry.handlers = {"global": self._global, "global_remove": self._global_removed}
        self.flush_soon()

    def version(self, interface: str) -> int:
        """0 if the compositor does not have it."""
        return max((version for name, version in self.globals.values() if name == interface), default=0)

    def numbers(self, interface: str) -> list[int]:
        return [number for number, (name, _) in self.globals.items() if name == interface]

    def bind(self, number: int, most_version: int) -> Remote:
        name, version = self.globals[number]
        return self._registry.make("bind", number, name, min(version, most_version), interface=name)

    def first(self, interface: str, most_version: int) -> Remote:
        """A new object for the first global of this kind; an ended one if there is none."""
        numbers = self.numbers(interface)
        return self.bind(numbers[0], most_version) if numbers else Remote(self, None)

    def shared(self, interface: str, most_version: int = 1) -> Remote:
        if interface not in self._shared or not self._shared[interface].proxy:
            self._shared[interface] = self.first(interface, most_version)
        return self._shared[interface]

    def when_answered(self, action: Callable[[], None]) -> None:
        """Call this, like a handler, once the compositor has dealt with all requests so far."""

        def answered(_serial: int) -> None:
            callback.forget()
            action()

        if self.open:
            callback = self._from_display("sync", interfaces()["wl_callback"]).on(done=answered)
            self.flush_soon()

    async def answered(self) -> bool:
        """False if the compositor is hung or gone."""
        done = asyncio.Event()
        self.when_answered(done.set)
        return self.open and await in_time(done)

    def flush_soon(self) -> None:
        self._flush = self._flush or self.loop.call_soon(self._flush_now)

    def adopt(self, proxy: Any) -> Remote:
        remote = Remote(self, proxy)
        self.remotes.add(remote)
        for opcode, event in enumerate(proxy.interface.events):
            proxy.dispatcher[opcode] = partial(self._queue, remote, event)
        return remote

    def close(self) -> None:
        if self._loss:
            self._loss.cancel()
        if self.open:
            self.open = False
            atexit.unregister(self.close)
            self.loop.remove_reader(self._fd)
            self._display.flush()
            for remote in list(self.remotes):
                remote.forget()
            self._display.disconnect()

    def _from_display(self, request: str, made: Any) -> Remote:
        opcode = interfaces()["wl_display"].opcodes[request]
        return self.adopt(self._display._marshal_constructor(opcode, made))

    def _queue(self, remote: Remote, event: Any, _proxy: Any, *arguments: Any) -> None:
        """Handlers run later: inside libwayland, one could not fail or close the connection."""
        if event.makes:
            arguments = (self.adopt(event.makes.proxy_class(arguments[0], self._display)),)
        self._events.append((remote, event.name, arguments))

    def _read(self) -> None:
        try:
            self._display.read()
            self._display.dispatch()
        except RuntimeError:  # the end of the stream, or a protocol error, which libwayland has logged
            self.close()
            self._loss = self.loop.call_soon(self._on_lost)
        while self._events:
            remote, name, arguments = self._events.popleft()
            if handler := remote.handlers.get(name):
                handler(*arguments)

    def _flush_now(self) -> None:
        self._flush = None
        if self.open:
            self._display.flush()  # a broken socket is met by the reader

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


def connect(path: Path) -> socket.socket:
    stream = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM | socket.SOCK_NONBLOCK)
    try:
        stream.connect(str(path))
    except OSError as error:
        stream.close()
        raise Gone(f"no Wayland compositor to be reached at {path.name}") from error
    return stream
