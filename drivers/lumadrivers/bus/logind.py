"""Where logind's objects are, and the lock by which a program has it wait."""

import asyncio
import contextlib
from typing import Any

from jeepney import DBusAddress

from lumadrivers.bus.calls import question
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.names import PROPERTIES
from lumadrivers.errors import DriverError

NAME, PATH = "org.freedesktop.login1", "/org/freedesktop/login1"
MANAGER = DBusAddress(PATH, NAME, f"{NAME}.Manager")
NOWHERE = "/"  # the path in a reference to no object
CHANGES_RULE = f"type='signal',sender='{NAME}',interface='{PROPERTIES}',path_namespace='{PATH}'"
MANAGER_RULE = f"type='signal',sender='{NAME}',interface='{MANAGER.interface}'"

_LOCK_PATIENCE_S = 25.0  # logind asks polkit, which may have to start


def seat_of(reference: tuple[str, str] | None) -> DBusAddress:
    """The seat that a session's `Seat` names. For a session with none, as by ssh, it is the first seat."""
    path = reference[1] if reference and reference[0] else f"{PATH}/seat/seat0"
    return DBusAddress(path, NAME, f"{NAME}.Seat")


def session(path: str = f"{PATH}/session/auto") -> DBusAddress:
    """To a user service, `auto` is just one of the user's sessions, and often not the one in front."""
    return DBusAddress(path, NAME, f"{NAME}.Session")


async def get(bus: Connection, of: DBusAddress, name: str) -> Any:
    """Return the property's value, or None for any failure."""
    with contextlib.suppress(DriverError, IndexError):
        reply = await bus.call(of.with_interface(PROPERTIES), "Get", "ss", of.interface, name, start=True)
        return reply[0][1]
    return None


class DelayLock:
    """While it is held, a sleep or a shutdown waits, for 5 s at most by logind's default."""

    def __init__(self, who: str, why: str) -> None:
        self._request = question(MANAGER, "Inhibit", "ssss", "sleep:shutdown", who, why, "delay", start=True)
        self._descriptor: Any = None
        self._taking: asyncio.Task[None] | None = None

    @property
    def held(self) -> bool:
        return self._descriptor is not None

    def take(self, bus: Connection) -> None:
        """Ask for it, unless it is held or asked for. The connection must pass descriptors."""
        if not self.held and (self._taking is None or self._taking.done()):
            self._taking = asyncio.create_task(self._take(bus))

    def release(self) -> None:
        if self._taking:
            self._taking.cancel()
        if self._descriptor is not None:
            self._descriptor.close()
        self._descriptor = self._taking = None

    async def _take(self, bus: Connection) -> None:
        with contextlib.suppress(DriverError):
            if (reply := await bus.ask(self._request, _LOCK_PATIENCE_S)).signature == "h":
                self._descriptor = reply.body[0]
