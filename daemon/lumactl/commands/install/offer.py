"""The notification that offers to let lumad read the screen, at a user's first login under the package."""

import contextlib
from collections import deque
from collections.abc import Callable
from typing import Any

from jeepney import HeaderFields, MatchRule, MessageFlag, MessageType, message_bus

from lumad import api
from lumadrivers.bus.blocking import connect
from lumadrivers.bus.names import BUS
from lumadrivers.bus.notifications import NAME, NO_END, notification
from lumadrivers.desktop.consent import SAY_YES

_PATIENCE_S = 25.0
_ALLOW = "allow"
_SUMMARY = "Let lumad adapt the light to the picture?"
_BODY = (
    "For that it reads the screen. The picture stays in memory, and never leaves this computer. {} "
    f"To allow it later, run “{SAY_YES}”."
)
_ACTIONS = (_ALLOW, "Allow", "decline", "No thanks")


def tell(summary: str, body: str) -> None:
    """Where nothing shows notifications, it is lost."""
    no_bus = OSError, ValueError, RuntimeError
    with contextlib.suppress(*no_bus), connect(api.session_bus_address()) as bus:
        bus.send_and_get_reply(_notification(summary, body, ()), timeout=_PATIENCE_S)


def ask(desktop_name: str, caveat: str, on_shown: Callable[[], None]) -> bool | None:
    """None if no button is pressed. Waits for the answer while the desktop has that name on the bus.

    The bus can outlive the desktop, and to wait any longer would keep the session open.
    """
    with contextlib.suppress(OSError), connect(api.session_bus_address()) as bus:
        queue: deque[Any] = deque()
        with bus.filter(MatchRule(type="signal"), queue=queue):
            for rule in (MatchRule(sender=NAME, interface=NAME), _owners(NAME), _owners(desktop_name)):
                bus.send_and_get_reply(message_bus.AddMatch(rule), timeout=_PATIENCE_S)
            # It starts no server: at login, that could be a rival of the desktop's own, which is yet to come.
            while not (shown := _show(bus, caveat)):
                if _has_ended(bus, queue, desktop_name):
                    return None
            on_shown()
            return _answer(bus, queue, *shown)
    return None


def _show(bus: Any, caveat: str) -> tuple[str, int] | None:
    """Gives the server's unique name, and the notification's number."""
    question = _notification(_SUMMARY, _BODY.format(caveat), _ACTIONS)
    reply = bus.send_and_get_reply(question, timeout=_PATIENCE_S)
    if reply.header.message_type is MessageType.error:
        return None
    return reply.header.fields[HeaderFields.sender], reply.body[0]


def _has_ended(bus: Any, queue: deque[Any], desktop_name: str) -> bool:
    """Waits for any news first."""
    bus.recv_until_filtered(queue)
    return not bus.send_and_get_reply(message_bus.NameHasOwner(desktop_name), timeout=_PATIENCE_S).body[0]


def _answer(bus: Any, queue: deque[Any], server: str, number: int) -> bool | None:
    while True:
        signal = bus.recv_until_filtered(queue)
        sender, member = (signal.header.fields[key] for key in (HeaderFields.sender, HeaderFields.member))
        if (sender, member) == (BUS, "NameOwnerChanged") and signal.body[1]:
            return None
        if (
            sender == server
            and member in ("ActionInvoked", "NotificationClosed")
            and signal.body[0] == number
        ):
            return bool(signal.body[1] == _ALLOW) if member == "ActionInvoked" else None


def _notification(summary: str, body: str, actions: tuple[str, ...]) -> Any:
    # It does not expire, as a user who has just logged in may be elsewhere.
    message = notification(summary, body, "lumad", actions=actions, time_ms=NO_END)
    message.header.flags |= MessageFlag.no_auto_start
    return message


def _owners(name: str) -> Any:
    rule = MatchRule(sender=BUS, member="NameOwnerChanged")
    rule.add_arg_condition(0, name)
    return rule
