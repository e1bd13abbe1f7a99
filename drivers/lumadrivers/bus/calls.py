"""What the blocking and the asynchronous connection share: a call, its reply, and how it can fail."""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

from jeepney import DBusAddress, HeaderFields, MessageFlag, new_method_call

from lumadrivers.bus.names import BUS
from lumadrivers.errors import DriverError, Gone, NoAccess, NoAnswer
from lumadrivers.problems import Kind, Problem

SYSTEM = "SYSTEM"  # in place of an address, for the system bus
OUT_OF_REACH = Problem("the session bus is out of reach", kind=Kind.NO_DESKTOP)
PATIENCE_S = 2.0

_SHORT_PATIENCE_S = 0.2


class Received(NamedTuple):
    """A message, with its header spelt out. A field that it lacks is empty."""

    sender: str
    destination: str
    path: str
    interface: str
    member: str
    signature: str
    error: str
    body: Any
    message: Any

    @classmethod
    def of(cls, message: Any) -> Self:
        return cls._make([*(message.header.fields.get(each, "") for each in _FIELDS), message.body, message])

    def new_owner_of(self, name: str) -> str | None:
        """If the bus says here that this name has changed hands, return its owner, which may be nobody."""
        is_news = (self.sender, self.member) == (BUS, "NameOwnerChanged") and self.body[0] == name
        return str(self.body[2]) if is_news else None


_FIELDS = [HeaderFields[name] for name in (*Received._fields[:6], "error_name")]


class Silent(NoAnswer):
    """No reply has come in time. `text` says so without naming the program."""

    def __init__(self, call: Any, patience_s: float | None) -> None:
        super().__init__(f"{call.header.fields[HeaderFields.destination]} does not answer")
        self.text = f"no answer in {patience_s or 0:.0f} s"


class ErrorReply(DriverError):
    """The reply is an error. `name` is its name on the bus, and `text` is in its sender's words."""

    def __init__(self, sentence: str, reply: Received) -> None:
        super().__init__(sentence)
        self.name, self.text = reply.error, str(reply.body[0]) if reply.body else ""


class NameUnowned(ErrorReply, Gone):
    """No program has the name."""


class CallDenied(ErrorReply, NoAccess):
    """The bus or the program does not let us make the call."""


class CallFailed(ErrorReply, NoAnswer):
    """The call has failed for any other cause."""


class NoSuchMethod(CallFailed):
    """Another program has the name, or the object is gone."""


class Patience:
    """How long calls wait. Unless that is `fixed_s`, it is brief for a program that was silent last time."""

    def __init__(self, fixed_s: float | None) -> None:
        self._fixed_s = fixed_s
        self._silent: set[str] = set()

    @contextlib.contextmanager
    def with_program(self, name: str) -> Iterator[float]:
        try:
            yield self._fixed_s or (_SHORT_PATIENCE_S if name in self._silent else PATIENCE_S)
        except Silent:
            self._silent.add(name)
            raise
        self._silent.discard(name)


def question(to: DBusAddress, method: str, signature: str = "", *body: object, start: bool = False) -> Any:
    """Return the message for a call. Only with `start` does the bus start a program that is not running."""
    message = new_method_call(to, method, signature or None, body)
    if not start:
        message.header.flags |= MessageFlag.no_auto_start
    return message


def body_of(reply: Received, to: DBusAddress, method: str) -> Any:
    """Return the reply's values, or raise an ErrorReply."""
    if not reply.error:
        return reply.body
    name = reply.error.rpartition(".")[2]
    if name in ("ServiceUnknown", "NameHasNoOwner"):
        raise NameUnowned(f"{to.bus_name} is not running", reply)
    kind = {"AccessDenied": CallDenied, "UnknownMethod": NoSuchMethod}.get(name, CallFailed)
    raise kind(f"{to.bus_name} refused {method}: {name}", reply)


def plain(variants: dict[str, tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, (_, value) in variants.items()}


def owner_rule(name: str) -> str:
    """The rule for the signal that `Received.new_owner_of` reads."""
    return f"type='signal',sender='{BUS}',member='NameOwnerChanged',arg0='{name}'"
