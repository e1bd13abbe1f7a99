"""What logind and UPower say: sleep, shutdown, the lid, the lock, and whose session is in front."""

import asyncio
import os
from collections.abc import Callable
from dataclasses import dataclass, replace

from jeepney import DBusAddress

from lumadrivers.bus import logind, system
from lumadrivers.bus.calls import Received, owner_rule
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.logind import DelayLock, get
from lumadrivers.bus.names import PROPERTIES

_UPOWER, _UPOWER_PATH = "org.freedesktop.UPower", "/org/freedesktop/UPower"
_RULES = (
    logind.MANAGER_RULE,
    logind.CHANGES_RULE,
    f"type='signal',sender='{logind.NAME}',interface='{logind.NAME}.Session'",
    owner_rule(logind.NAME),
    f"type='signal',sender='{_UPOWER}',interface='{PROPERTIES}',path='{_UPOWER_PATH}'",
)
# A session that is born in front sends no `Active`: only its seat and its user tell of it.
_NEWS = {"Active", "ActiveSession", "Display", "IdleHint", "LockedHint", "Type", "LidClosed", "LidIsClosed"}
# Only these set their own idle hint. For any other, as under startx, logind goes by the console's last input.
_GRAPHICAL = ("x11", "wayland")
_LOCKING_S = 10.0  # for which a request to lock counts, as many lockers set no hint and tell of no unlocking


@dataclass(frozen=True)
class LoginState:
    """The defaults hold where there is no logind."""

    suspended: bool = False
    in_front: bool = True
    lid_closed: bool = False
    idle: bool = False
    locked: bool = False
    shutting_down: bool = False


class LoginWatcher:
    """With a `lock`, the machine waits before it goes down, until `let_go` is called."""

    def __init__(self, on_change: Callable[[], None], lock: DelayLock | None = None) -> None:
        self.state = LoginState()
        self.known = asyncio.Event()  # the first state is in, or cannot be had
        self._on_change = on_change
        self._lock = lock
        self._stale = asyncio.Event()
        self._lid_closed: bool | None = None  # as last signalled, by either of the two
        self._last_front = ""  # the user's session that was in front last
        self._locking: asyncio.TimerHandle | None = None
        self._task = asyncio.create_task(
            system.follow(_RULES, self._on_message, self._ask, self._on_lost, with_descriptors=bool(lock))
        )

    @property
    def machine_waits(self) -> bool:
        """True while a sleep or a shutdown waits for `let_go`."""
        return self._going_down and self._lock is not None and self._lock.held

    def let_go(self) -> None:
        if self._lock and self._going_down:
            self._lock.release()

    def close(self) -> None:
        self._task.cancel()
        if self._locking:
            self._locking.cancel()
        if self._lock:
            self._lock.release()

    @property
    def _front(self) -> DBusAddress:
        return logind.session(self._last_front) if self._last_front else logind.session()

    @property
    def _going_down(self) -> bool:
        return self.state.suspended or self.state.shutting_down

    def _on_lost(self) -> None:
        if self._lock:  # nobody would tell us when to release it
            self._lock.release()
        self._set(LoginState(locked=self.state.locked))  # with nobody to wake us, we must not stay asleep
        self.known.set()

    async def _ask(self, bus: Connection) -> None:
        self._stale.set()
        while await self._stale.wait():
            self._stale.clear()
            in_front, idle = await self._look_at_seat(bus)
            locked = in_front and (await get(bus, self._front, "LockedHint") is True or bool(self._locking))
            lid = await get(bus, logind.MANAGER, "LidClosed")
            lid = lid if self._lid_closed is None else self._lid_closed
            self._set(
                replace(self.state, in_front=in_front, idle=idle, locked=locked, lid_closed=lid is True)
            )
            self.known.set()
            if self._lock and not self._going_down:
                self._lock.take(bus)

    async def _look_at_seat(self, bus: Connection) -> tuple[bool, bool]:
        """Return whether a session of this user is in front, and whether it says that it is idle."""
        own_seat = await get(bus, logind.session(), "Seat")
        front = await get(bus, logind.seat_of(own_seat), "ActiveSession")
        if front and front[1] == logind.NOWHERE:  # which is for good under a desktop that bypasses logind
            return not ((own_seat and own_seat[0]) or self._last_front), False
        session = logind.session(front[1]) if front else logind.session()
        user = await get(bus, session, "User")
        if (user and user[0] != os.getuid()) or await get(bus, session, "Active") is False:
            return False, False
        if user is None and front:  # it has ended meanwhile, or logind is too busy to say
            return self.state.in_front, False
        if self._last_front not in ("", session.object_path):  # a change of console resets the displays
            self._set(replace(self.state, in_front=False))
        self._last_front = session.object_path
        graphical = await get(bus, session, "Type") in _GRAPHICAL
        return True, graphical and await get(bus, session, "IdleHint") is True

    def _on_message(self, message: Received) -> None:
        # A signal sent to us by name has passed no match rule, so anyone may have sent it.
        if message.destination:
            return
        if (message.member, message.signature) == ("PrepareForSleep", "b"):
            self._lid_closed = None  # it may move while nobody is awake to tell
            self._prepare(replace(self.state, suspended=message.body[0]))
        elif (message.member, message.signature) == ("PrepareForShutdown", "b"):
            self._prepare(replace(self.state, shutting_down=message.body[0]))
        elif (message.member, message.path) == ("Lock", self._last_front) and not self._locking:
            self._locking = asyncio.get_running_loop().call_later(_LOCKING_S, self._end_locking)
            self._set(replace(self.state, locked=self.state.in_front))
        elif (message.member, message.path) == ("Unlock", self._last_front) and self._locking:
            self._locking.cancel()
            self._end_locking()
        elif message.member in ("SessionNew", "SessionRemoved") or message.new_owner_of(logind.NAME):
            self._stale.set()
        elif message.signature == "sa{sv}as" and _NEWS & {*message.body[1], *message.body[2]}:
            for key in message.body[1].keys() & {"LidClosed", "LidIsClosed"}:
                self._lid_closed = message.body[1][key][1] is True
            self._stale.set()

    def _end_locking(self) -> None:
        self._locking = None
        self._stale.set()

    def _prepare(self, state: LoginState) -> None:
        if self._lock and not self._lock.held:  # one that is still on its way would come too late
            self._lock.release()
        self._set(state)
        self._stale.set()

    def _set(self, state: LoginState) -> None:
        if state != self.state:
            self.state = state
            self._on_change()
