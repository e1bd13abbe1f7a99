"""The notification that offers to let lumad read the screen, at a user's first login under the package."""

import contextlib
from collections.abc import Callable
from typing import Any

from jeepney import MessageFlag

from lumad import api
from lumad.language import _, translated
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import Received, owner_rule
from lumadrivers.bus.names import BUS
from lumadrivers.bus.notifications import NAME, NO_END, notification
from lumadrivers.desktop.consent import SAY_YES
from lumadrivers.errors import DriverError

_PATIENCE_S = 25.0
_ALLOW = "allow"
_SUMMARY = _("Let lumad adapt the light to the picture?")
_BODY = _(
    "For that it reads the screen. The picture stays in memory, and never leaves this computer. {caveat} "
    "To allow it later, run “{command}”."
)
_ACTIONS = (_ALLOW, _("Allow"), "decline", _("No thanks"))


def tell(summary: str, body: str, starts_server: bool = False) -> None:
    """Where nothing shows notifications, it is lost. Some desktops start their server only on demand."""
    message = _notification(summary, body, ())
    if starts_server:
        message.header.flags &= ~MessageFlag.no_auto_start
    with contextlib.suppress(DriverError):
        BlockingConnection(api.session_bus_address(), _PATIENCE_S).ask(message)


def ask(desktop_name: str, caveat: str, on_shown: Callable[[], None]) -> bool | None:
    """None if no button is pressed. Waits for the answer while the desktop has that name on the bus.

    The bus can outlive the desktop, and to wait any longer would keep the session open.
    """
    body = _BODY.format(caveat=translated(caveat), command=SAY_YES)
    bus = BlockingConnection(api.session_bus_address(), _PATIENCE_S)
    with contextlib.suppress(DriverError), contextlib.closing(bus):
        for rule in (f"sender='{NAME}',interface='{NAME}'", owner_rule(NAME), owner_rule(desktop_name)):
            bus.listen(rule)
        # It starts no server: at login, that could be a rival of the desktop's own, which is yet to come.
        while (shown := bus.ask(_notification(_SUMMARY, body, _ACTIONS))).error:
            _next_signal(bus)
            if not bus.has_owner(desktop_name):
                return None
        on_shown()
        return _answer(bus, shown.sender, shown.body[0])
    return None


def _next_signal(bus: BlockingConnection) -> Received:
    bus.await_signal()
    return bus.signals.popleft()


def _answer(bus: BlockingConnection, server: str, number: int) -> bool | None:
    while True:
        signal = _next_signal(bus)
        if (signal.sender, signal.member) == (BUS, "NameOwnerChanged") and signal.body[1]:
            return None
        ends_it = signal.sender == server and signal.member in ("ActionInvoked", "NotificationClosed")
        if ends_it and signal.body[0] == number:
            return bool(signal.body[1] == _ALLOW) if signal.member == "ActionInvoked" else None


def _notification(summary: str, body: str, actions: tuple[str, ...]) -> Any:
    # It does not expire, as a user who has just logged in may be elsewhere.
    message = notification(summary, body, "lumad", actions=actions, time_ms=NO_END)
    message.header.flags |= MessageFlag.no_auto_start
    return message
