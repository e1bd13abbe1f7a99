"""What logind and UPower say of the machine: sleep, the lid, and whose session is in front."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace

from jeepney import DBusAddress, Properties

from lumadrivers.bus import system
from lumadrivers.bus.connection import Connection, Received
from lumadrivers.bus.names import PROPERTIES

_LOGIND, _LOGIND_PATH = "org.freedesktop.login1", "/org/freedesktop/login1"
_UPOWER, _UPOWER_PATH = "org.freedesktop.UPower", "/org/freedesktop/UPower"
_MANAGER, _SESSION = f"{_LOGIND}.Manager", f"{_LOGIND}.Session"
_OUR_SESSION = f"{_LOGIND_PATH}/session/auto"  # from a user service too, which is in no session

_RULES = (
    f"type='signal',sender='{_LOGIND}',interface='{_MANAGER}',member='PrepareForSleep'",
    f"type='signal',sender='{_LOGIND}',interface='{PROPERTIES}',path_namespace='{_LOGIND_PATH}'",
    f"type='signal',sender='{_UPOWER}',interface='{PROPERTIES}',path='{_UPOWER_PATH}'",
)
_NEWS = {"Active", "IdleHint", "Type", "LidClosed", "LidIsClosed"}
# Only these set their own idle hint. For any other, as under startx, logind goes by the console's last input.
_GRAPHICAL = ("x11", "wayland")


@dataclass(frozen=True)
class LoginState:
    """The defaults hold where there is no logind."""

    suspended: bool = False
    in_front: bool = True
    lid_closed: bool = False
    idle: bool = False


class LoginWatcher:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self.state = LoginState()
        self.known = asyncio.Event()  # the first state is in, or cannot be had
        self._on_change = on_change
        self._stale = asyncio.Event()
        self._lid_closed: bool | None = None  # as last signalled, by either of the two
        self._task = asyncio.create_task(system.follow(_RULES, self._on_message, self._ask, self._on_lost))

    def close(self) -> None:
        self._task.cancel()

    def _on_lost(self) -> None:
        self._set(LoginState())  # with nobody to wake us, we must not stay asleep
        self.known.set()

    async def _ask(self, bus: Connection) -> None:
        self._stale.set()
        while await self._stale.wait():
            self._stale.clear()
            active = await _get(bus, _OUR_SESSION, _SESSION, "Active")
            graphical = await _get(bus, _OUR_SESSION, _SESSION, "Type") in _GRAPHICAL
            idle = graphical and await _get(bus, _OUR_SESSION, _SESSION, "IdleHint")
            lid = await _get(bus, _LOGIND_PATH, _MANAGER, "LidClosed")
            lid = lid if self._lid_closed is None else self._lid_closed
            self._set(
                replace(self.state, in_front=active is not False, idle=idle is True, lid_closed=lid is True)
            )
            self.known.set()

    def _on_message(self, message: Received) -> None:
        # A signal sent to us by name has passed no match rule, so anyone may have sent it.
        if message.destination:
            return
        if (message.member, message.signature) == ("PrepareForSleep", "b"):
            self._lid_closed = None  # it may move while nobody is awake to tell
            self._set(replace(self.state, suspended=message.body[0]))
            self._stale.set()
        elif message.signature == "sa{sv}as" and _NEWS & {*message.body[1], *message.body[2]}:
            for key in message.body[1].keys() & {"LidClosed", "LidIsClosed"}:
                self._lid_closed = message.body[1][key][1] is True
            self._stale.set()

    def _set(self, state: LoginState) -> None:
        if state != self.state:
            self.state = state
            self._on_change()


async def _get(bus: Connection, path: str, interface: str, name: str) -> object:
    message = Properties(DBusAddress(path, _LOGIND, interface)).get(name)
    body = await system.call(bus, message)
    return body[0][1] if body else None
