"""The service, as seen over D-Bus. The calls block, because asyncio is slow to import."""

import contextlib
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from jeepney import (
    DBusAddress,
    HeaderFields,
    MatchRule,
    MessageFlag,
    MessageType,
    message_bus,
    new_method_call,
)

from lumactl.errors import CommandError
from lumad import api
from lumad.usage import EXIT_NOT_RUNNING, EXIT_USAGE
from lumad.wording import quote
from lumadrivers.bus.blocking import connect
from lumadrivers.bus.names import OBJECT_MANAGER, PROPERTIES

Status = dict[str, Any]

FOCUSED = "focused"

_PATIENCE_S = 25.0
_ERROR = "org.freedesktop.DBus.Error"
_NOBODY_THERE = (f"{_ERROR}.ServiceUnknown", f"{_ERROR}.NameHasNoOwner")


class _UnknownMethod(CommandError):
    pass


class _NotRunning(CommandError):
    pass


class Client:
    def __init__(self) -> None:
        try:
            self._connection = connect(api.session_bus_address(), _PATIENCE_S)
        except (OSError, ValueError, RuntimeError) as error:
            message = (
                "the service is not running, or its session bus is out of reach: log in to a desktop first"
            )
            raise CommandError(message, EXIT_NOT_RUNNING) from error

    def start_service(self) -> None:
        from lumactl import activation  # a command that finds it running needs none of that

        with _service_errors():
            activation.start_service(self._connection, _PATIENCE_S)

    def close(self) -> None:
        self._connection.close()

    def call(self, path: str, method: str, signature: str = "", *body: object) -> None:
        interface = api.DAEMON_INTERFACE if path == api.DAEMON_PATH else api.DISPLAY_INTERFACE
        self._call(path, interface, method, signature, *body)

    @property
    def unique_name(self) -> str:
        return str(self._connection.unique_name)

    def call_calibration(self, method: str, signature: str, *body: object) -> Any:
        return self._call(api.DAEMON_PATH, api.CALIBRATION_INTERFACE, method, signature, *body)

    def call_for_clients(self, method: str, signature: str = "", *body: object) -> Any:
        return self._call(api.DAEMON_PATH, api.CLIENTS_INTERFACE, method, signature, *body)

    def inhibit_screen_saver(self) -> None:
        """The screen stays on until this connection closes."""
        name = "org.freedesktop.ScreenSaver"
        with contextlib.suppress(CommandError):
            if self.has_owner(name):
                address = DBusAddress("/org/freedesktop/ScreenSaver", name, name)
                self._send(new_method_call(address, "Inhibit", "ss", ("lumactl", "Measuring a display")))

    def has_owner(self, name: str) -> bool:
        """Unlike a call, this starts no service."""
        return bool(self._send(message_bus.NameHasOwner(name))[0])

    def property_of(self, name: str, path: str, interface: str, key: str) -> object:
        """Read another program's property. Return None if it is not running, or lacks the property."""
        with contextlib.suppress(CommandError):
            if self.has_owner(name):
                message = new_method_call(DBusAddress(path, name, PROPERTIES), "Get", "ss", (interface, key))
                return self._send(message)[0][1]
        return None

    def refresh(self) -> None:
        """Has the service read the monitors. One that has run since before an upgrade may not know how."""
        with contextlib.suppress(_UnknownMethod):
            self.call(api.DAEMON_PATH, "Refresh")

    def events(self) -> list[str]:
        return list(self._call(api.DAEMON_PATH, api.REPORT_INTERFACE, "Events")[0])

    def daemon(self) -> Status:
        (properties,) = self._call(api.DAEMON_PATH, PROPERTIES, "GetAll", "s", api.DAEMON_INTERFACE)
        return _status(api.DAEMON_FIELDS, properties)

    def displays(self, name: str | None) -> dict[str, Status]:
        """Return the displays that answer to this name, or else all, by their object paths."""
        if name is not None and name.strip().casefold() == FOCUSED:
            (focused,) = self._call(api.DAEMON_PATH, api.DAEMON_INTERFACE, "FindFocused")
            return {path: each for path, each in self.displays(None).items() if path == focused}
        (objects,) = self._call(api.DAEMON_PATH, OBJECT_MANAGER, "GetManagedObjects")
        found = [
            (path, _status(api.DISPLAY_FIELDS, interfaces[api.DISPLAY_INTERFACE]))
            for path, interfaces in objects.items()
            if api.DISPLAY_INTERFACE in interfaces
        ]
        return select(dict(sorted(found, key=lambda item: str(item[1]["connector"]))), name)

    def changes(self) -> Iterator[None]:
        """Yields at once, and after each burst of the service's signals, until the service ends."""
        owner_changes = MatchRule(type="signal", sender=message_bus.bus_name, member="NameOwnerChanged")
        owner_changes.add_arg_condition(0, api.BUS_NAME)
        queue: deque[Any] = deque()
        with self._connection.filter(MatchRule(type="signal"), queue=queue):
            for rule in (MatchRule(type="signal", sender=api.BUS_NAME), owner_changes):
                self._send(message_bus.AddMatch(rule))
            while not any(owner_changes.matches(message) and not message.body[2] for message in queue):
                queue.clear()
                yield
                with _service_errors():
                    queue.append(self._connection.recv_until_filtered(queue))
        raise CommandError("the service has stopped", EXIT_NOT_RUNNING)

    def _call(self, path: str, interface: str, method: str, signature: str = "", *body: object) -> Any:
        message = new_method_call(DBusAddress(path, api.BUS_NAME, interface), method, signature or None, body)
        message.header.flags |= MessageFlag.no_auto_start
        with contextlib.suppress(_NotRunning):
            return self._send(message)
        self.start_service()
        return self._send(message)

    def _send(self, message: Any) -> Any:
        with _service_errors():
            reply = self._connection.send_and_get_reply(message, timeout=_PATIENCE_S)
        if reply.header.message_type is not MessageType.error:
            return reply.body
        name = reply.header.fields[HeaderFields.error_name]
        text = str(reply.body[0]).partition("\n")[0] if reply.body else name
        if name in (*_NOBODY_THERE, f"{_ERROR}.NoReply"):
            from lumactl.starting import start_command  # a command that succeeds needs no pathlib

            kind = _NotRunning if name in _NOBODY_THERE else CommandError
            raise kind(f"the service is not running: run `{start_command()}`", EXIT_NOT_RUNNING)
        if name == f"{_ERROR}.UnknownMethod":
            raise _UnknownMethod(text)
        raise CommandError(text, EXIT_USAGE) if name == api.ERROR_INVALID_VALUE else CommandError(text)


def start_service() -> None:
    with contextlib.closing(Client()) as client:
        client.start_service()


def select(displays: dict[str, Status], name: str | None) -> dict[str, Status]:
    if name is None:
        return displays
    wanted = name.strip().casefold()
    # X's names come last: its DP-1 can be the kernel's DP-2.
    for key in ("id", "connector", "name", "output"):
        having = {path: each for path, each in displays.items() if each[key]}
        if chosen := {path: each for path, each in having.items() if each[key].casefold() == wanted}:
            return chosen
    choices = ", ".join(f"{each['connector']} ({each['name']})" for each in displays.values())
    advice = f"choose from {choices}" if choices else "the service has found none"
    raise CommandError(f"unknown display {quote(name)}: {advice}", EXIT_USAGE)


@contextlib.contextmanager
def _service_errors() -> Iterator[None]:
    try:
        yield
    except TimeoutError as error:
        raise CommandError("the service does not answer: see `journalctl --user -u lumad`") from error
    except OSError as error:
        raise CommandError("the session bus is gone", EXIT_NOT_RUNNING) from error


def _status(fields: Sequence[api.Field], properties: dict[str, tuple[str, Any]]) -> Status:
    """A service that has run since before an upgrade may lack the newest fields."""
    return {field.key: field.from_bus(properties.get(field.property_name, ("", None))[1]) for field in fields}
