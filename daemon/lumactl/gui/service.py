"""The service, for Qt's thread. The bus is served by a thread of its own, so the window never waits."""

import asyncio
import contextlib
import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from jeepney import DBusAddress, message_bus
from PySide6.QtCore import QObject, Qt, Signal

from lumactl.client import address, start_service
from lumactl.errors import CommandError
from lumactl.gui import RAISE_INTERFACE, RAISE_PATH, WINDOW_NAME
from lumactl.live.link import PATIENCE_S, Link
from lumactl.live.mirror import Mirror, Status
from lumad import api
from lumad.usage import EXIT_NOT_RUNNING
from lumadrivers.bus.calls import ErrorReply, Received, Silent
from lumadrivers.bus.objects import Interface, Objects, method
from lumadrivers.errors import DriverError

_SETTINGS = DBusAddress(
    "/org/freedesktop/portal/desktop", "org.freedesktop.portal.Desktop", "org.freedesktop.portal.Settings"
)
_SCHEME_KEY = "org.freedesktop.appearance", "color-scheme"


@dataclass(frozen=True)
class State:
    owner: str = ""  # the service's name on the bus, which is new at each of its starts
    running: bool = False  # it has an owner, and that has answered
    displays: dict[str, Status] = field(default_factory=dict)  # by object path
    presets: Sequence[str] = ()
    problems: Sequence[Status] = ()
    config_paths: Sequence[Path] = ()
    outdated: str = ""  # the advice for a service of an older version, which counts as not running
    daemon: Status = field(default_factory=dict)  # what belongs to no one display


class _Raiser(Interface):
    name = RAISE_INTERFACE

    def __init__(self, on_raise: Callable[[str, str], None]) -> None:
        self._on_raise = on_raise

    @method("ss")
    def Raise(self, token: str, place: str) -> None:
        self._on_raise(token, place)


class Service(QObject):
    """All its signals and callbacks come in Qt's thread."""

    changed = Signal()  # `state` is new
    failed = Signal(str)  # a call has, which had nobody to tell
    raise_asked = Signal(str, str)  # by a second process, with its token for the focus, and its `place`
    scheme_changed = Signal(int)  # the portal's: 0 is no preference, 1 dark and 2 light
    lost = Signal()  # the session bus
    _posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.state = State()
        self.thrown_out = False  # the session bus is lost, though it lives on
        self._posted.connect(self._run_posted, Qt.ConnectionType.QueuedConnection)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="bus", daemon=True)
        self._config_paths: tuple[str, list[Path]] = ("", [])  # with the owner that gave them
        self._telling = self._closed = False

    def join(self, name: str = WINDOW_NAME, place: str = "") -> bool:
        """Return False if another process has this name. That one is then asked to show itself at `place`."""
        self._thread.start()
        try:
            return asyncio.run_coroutine_threadsafe(self._join(name, place), self._loop).result()
        except DriverError as error:
            message = "the session bus is out of reach: log in to a desktop first"
            raise CommandError(message, EXIT_NOT_RUNNING) from error

    def close(self) -> None:
        """The calls that were made before this still go out."""

        async def finish() -> None:
            with contextlib.suppress(DriverError):
                await self._link.bus.call(message_bus, "GetId")
            self._link.bus.close()
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)

        self._closed = True
        asyncio.run_coroutine_threadsafe(finish(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def post(self, action: Callable[[], object]) -> None:
        """From any thread, have this run in Qt's."""
        if not self._closed:
            self._posted.emit(action)

    def call(
        self,
        path: str,
        name: str,
        signature: str = "",
        *body: object,
        then: Callable[..., object] | None = None,
        otherwise: Callable[[str], object] | None = None,
        interface: str = "",
        patience_s: float = PATIENCE_S,
    ) -> None:
        """`then` gets the reply's values, and `otherwise` the error's text."""
        to = address(path, interface, self.state.owner)

        async def ask() -> None:
            try:
                reply = await self._link.bus.call(to, name, signature, *body, patience_s=patience_s)
            except (ErrorReply, Silent) as error:
                self.post(partial(otherwise or self.failed.emit, error.text))
            else:
                if then:
                    self.post(partial(then, *reply))

        if self.state.running and not self._closed:
            self._loop.call_soon_threadsafe(lambda: self._link.spawn(ask()))

    def start(self, on_failure: Callable[[str], None]) -> None:
        def work() -> None:
            try:
                start_service()
            except CommandError as error:
                self.post(partial(on_failure, str(error)))

        threading.Thread(target=work, daemon=True).start()

    def _run_posted(self, action: Callable[[], object]) -> None:
        if not self._closed:
            action()

    def _take(self, state: State) -> None:
        self.state = state
        self.changed.emit()

    # All below runs in the bus's thread.

    async def _join(self, name: str, place: str) -> bool:
        link = self._link = Link()
        await link.bus.join(PATIENCE_S)
        Objects(link.bus).add(
            RAISE_PATH, _Raiser(lambda token, at: self.post(partial(self.raise_asked.emit, token, at)))
        )
        if not await link.bus.take_name(name):
            token = os.environ.get("XDG_ACTIVATION_TOKEN", "")
            await link.bus.call(DBusAddress(RAISE_PATH, name, RAISE_INTERFACE), "Raise", "ss", token, place)
            return False
        self._mirror = Mirror(link, self._on_change)
        await self._mirror.start()
        self.state = State(self._mirror.owner)
        link.spawn(self._follow_scheme())
        link.spawn(self._follow_bus())
        return True

    def _on_change(self, _keys: set[str]) -> None:
        if not self._telling:
            self._telling = True
            self._link.spawn(self._tell())

    async def _tell(self) -> None:
        mirror = self._mirror
        while mirror.running and self._config_paths[0] != (owner := mirror.owner):
            self._config_paths = owner, await self._ask_config_paths(owner)
        self._telling = False
        state = State(mirror.owner, outdated=mirror.outdated)
        if mirror.running:
            displays = {path: dict(status) for path, status in mirror.displays.items()}
            presets, problems = mirror.daemon["presets"], mirror.daemon["problem_details"]
            state = State(
                mirror.owner,
                True,
                displays,
                presets,
                problems,
                self._config_paths[1],
                "",
                dict(mirror.daemon),
            )
        self.post(partial(self._take, state))

    async def _ask_config_paths(self, owner: str) -> list[Path]:
        to = address(interface=api.CLIENTS_INTERFACE, owner=owner)
        try:
            (paths,) = await self._link.bus.call(to, "ConfigFiles")
        except (ErrorReply, Silent):  # it has ended or hung meanwhile
            return []
        return [Path(os.fsdecode(each)) for each in paths]

    async def _follow_bus(self) -> None:
        await self._link.bus.lost.wait()
        self.thrown_out = await self._link.bus.was_thrown_out()
        self.post(self.lost.emit)

    async def _follow_scheme(self) -> None:
        def tell(value: Any) -> None:
            while isinstance(value, tuple):  # a variant, which Read wraps in another
                value = value[1]
            if isinstance(value, int):
                self.post(partial(self.scheme_changed.emit, value))

        def on_signal(signal: Received) -> None:
            is_setting = (signal.interface, signal.signature) == (_SETTINGS.interface, "ssv")
            if is_setting and signal.body[:2] == _SCHEME_KEY:
                tell(signal.body[2])

        bus = self._link.bus
        bus.signal_handlers.append(on_signal)
        sender = f"sender='{_SETTINGS.bus_name}',interface='{_SETTINGS.interface}'"
        bus.listen(f"type='signal',{sender},arg0='{_SCHEME_KEY[0]}'")
        with contextlib.suppress(DriverError):
            for value in await bus.call(_SETTINGS, "Read", "ss", *_SCHEME_KEY):
                tell(value)
