"""The tray's life: its parts joined, and its start and end."""

import asyncio
import contextlib
import os
import signal
import subprocess
import sys
import threading

from jeepney import DBusAddress

from lumactl.client import address, start_service
from lumactl.errors import CommandError, complain
from lumactl.gui import FLYOUT_NAME, RAISE_INTERFACE, RAISE_PATH
from lumactl.live import summary, words
from lumactl.live.link import Link
from lumactl.live.mirror import Mirror
from lumactl.tray import menu
from lumactl.tray.dbusmenu import DBusMenu
from lumactl.tray.ending import follow_login
from lumactl.tray.item import WATCHER, StatusNotifierItem, register
from lumactl.tray.wheel import Wheel
from lumad import api
from lumad.language import _
from lumad.usage import EXIT_NOT_RUNNING
from lumadrivers.bus.calls import ErrorReply, Silent
from lumadrivers.bus.connection import THROWN_OUT
from lumadrivers.bus.names import SHELL_NAME
from lumadrivers.bus.notifications import notification
from lumadrivers.bus.objects import Objects
from lumadrivers.errors import Gone

TRAY_NAME = "org.lumad.Tray1"

_PROMPT_S = 0.1
_LEISURELY_S = 1.0
_DRIFTING = frozenset({"luminance"})  # moves by itself, all through a film
_SCROLL_PERCENT = 5.0
_LATE_PANEL_S = 10.0  # in which an extension that gives GNOME a tray may still come, at login
_ON_GNOME = (
    "GNOME has no tray. lumad is in the quick settings, at the top right of the screen. "
    "If it is not there, run `lumactl doctor`."
)


class _Tray:
    def __init__(self, link: Link, ended: asyncio.Event) -> None:
        self._link = link
        self._ended = ended
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._start_failed = self._has_panel = False
        self._mirror = Mirror(link, self._on_change)
        self._wheel = Wheel(self._scroll, os.environ.get("XDG_CURRENT_DESKTOP", ""))
        self._flyout: subprocess.Popen[bytes] | None = None
        objects = Objects(link.bus)
        self._menu = DBusMenu(objects, menu.without_service(start_failed=False), self._on_click)
        self._item = StatusNotifierItem(objects, self._wheel.turn, self._toggle_pause, self._toggle_flyout)

    async def start(self) -> None:
        await self._mirror.start()
        self._show()
        await self._link.follow(WATCHER, self._on_watcher)
        if not self._has_panel and await self._link.bus.owner_of(SHELL_NAME):
            print(_ON_GNOME, flush=True)
            self._loop.call_later(_LATE_PANEL_S, self._end_without_panel)

    def _end_without_panel(self) -> None:
        if not self._has_panel:
            self._ended.set()

    def _on_watcher(self, owner: str) -> None:
        self._has_panel |= bool(owner)
        self._wheel.forget_panel()
        if owner:
            self._link.spawn(register(self._link, owner))

    def _on_change(self, keys: set[str]) -> None:
        if keys & menu.SHOWN_KEYS:
            self._show_within(_PROMPT_S if keys & menu.SHOWN_KEYS - _DRIFTING else _LEISURELY_S)

    def _show_within(self, delay_s: float) -> None:
        due_s = self._loop.time() + delay_s
        if self._timer and self._timer.when() <= due_s:
            return
        if self._timer:
            self._timer.cancel()
        self._timer = self._loop.call_at(due_s, self._show)

    def _show(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
        mirror = self._mirror
        if mirror.running:
            self._start_failed = False
            self._menu.show(menu.with_service(mirror.displays, mirror.daemon["presets"]))
            self._item.show(summary.tooltip(list(mirror.displays.values())))
        elif mirror.outdated:
            self._menu.show(menu.with_older_service())
            self._item.show(summary.OLDER)
        else:
            self._menu.show(menu.without_service(self._start_failed))
            self._item.show(summary.NOT_RUNNING)

    def _on_click(self, action: menu.Action) -> None:
        if action is menu.Own.QUIT:
            self._ended.set()
        elif action is menu.Own.START:
            self._link.spawn(self._start_service())
        elif action is menu.Own.OPEN_WINDOW:
            _launch("", "gui")
        else:
            self._command(action)
            self._show_within(_LEISURELY_S)  # puts the marks right even if the click changes nothing

    def _toggle_flyout(self, token: str, place: str) -> None:
        """A click while the flyout is still starting does nothing, so a double click opens it too."""

        async def toggle() -> None:
            to = DBusAddress(RAISE_PATH, FLYOUT_NAME, RAISE_INTERFACE)
            try:
                await self._link.bus.call(to, "Raise", "ss", token, place)
            except (ErrorReply, Silent):
                if self._flyout is None or self._flyout.returncode is not None:
                    self._flyout = _launch(token, "flyout", f"--at={place}")

        self._link.spawn(toggle())

    def _scroll(self, notches: int) -> None:
        percent = max(-100.0, min(notches * _SCROLL_PERCENT, 100.0))
        self._command(menu.Call(api.DAEMON_PATH, "StepMaxPercent", "d", percent))

    def _toggle_pause(self) -> None:
        if any(display["paused"] for display in self._mirror.displays.values()):
            self._command(menu.Call(api.DAEMON_PATH, "Resume"))
        else:
            self._command(menu.Call(api.DAEMON_PATH, "Pause", "u", 0))

    def _command(self, call: menu.Call) -> None:
        if self._mirror.running:
            self._link.spawn(self._send(self._mirror.owner, call))

    async def _send(self, owner: str, call: menu.Call) -> None:
        body = [call.value] if call.signature else []
        try:
            await self._link.bus.call(address(call.path, owner=owner), call.method, call.signature, *body)
            if call.method == "SetInput":
                await self._tell_if_unsent(owner, call.path)
        except (ErrorReply, Silent) as error:
            complain(f"{call.method} failed: {error.text}")
            if isinstance(error, ErrorReply) and error.name in (api.ERROR_FAILED, api.ERROR_INVALID_VALUE):
                # Nobody reads a tray's output.
                self._link.bus.send(notification(_("lumad could not do that"), error.text, "lumad"))

    async def _tell_if_unsent(self, owner: str, path: str) -> None:
        ids = [display["id"] for each, display in self._mirror.displays.items() if each == path]
        to = address(interface=api.CLIENTS_INTERFACE, owner=owner)
        if (await self._link.bus.call(to, "WhyUnsent", "as", ids))[0]:
            self._link.bus.send(notification(_("Nothing was sent"), words.WHY_NOT_SWITCHED, "lumad"))

    async def _start_service(self) -> None:
        try:
            await asyncio.to_thread(start_service)
        except CommandError as error:
            complain(str(error))
            self._start_failed = True
            self._show()


def _launch(token: str, *arguments: str) -> subprocess.Popen[bytes]:
    environment = {**os.environ, "XDG_ACTIVATION_TOKEN": token} if token else None
    process = subprocess.Popen([sys.argv[0], *arguments], env=environment, stdin=subprocess.DEVNULL)
    threading.Thread(target=process.wait, daemon=True).start()  # asyncio's own would end it with the tray
    return process


async def run() -> None:
    ended = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, ended.set)
    serving = asyncio.create_task(_serve(ended))
    serving.add_done_callback(lambda _task: ended.set())
    await ended.wait()
    serving.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await serving


async def _serve(ended: asyncio.Event) -> None:
    """Serve until the login or the bus ends, which is no failure."""
    link = Link()
    bus = link.bus
    try:
        await bus.join()
    except Gone as error:
        message = "the session bus is out of reach: log in to a desktop first"
        raise CommandError(message, EXIT_NOT_RUNNING) from error
    with contextlib.suppress(Gone):
        tray = _Tray(link, ended)  # before the name, with which a call can come
        if not await bus.take_name(TRAY_NAME):
            raise CommandError("the tray is already running: look for its icon in the panel")
        link.spawn(follow_login(ended.set))
        await tray.start()
        await bus.lost.wait()
    if await bus.was_thrown_out():
        raise CommandError(THROWN_OUT)
