"""The service, as seen over D-Bus. The calls block, because asyncio is slow to import."""

import contextlib
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from jeepney import DBusAddress

from lumactl.errors import CommandError, UsageError
from lumad import __version__, api
from lumad.usage import EXIT_FAILED, EXIT_NOT_RUNNING, EXIT_USAGE
from lumad.wording import labelled, listed, quote
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import ErrorReply, NameUnowned, Silent, owner_rule
from lumadrivers.bus.names import BUS, OBJECT_MANAGER, PROPERTIES
from lumadrivers.errors import DriverError, Gone

Status = dict[str, Any]
K = TypeVar("K")

FOCUSED = "focused"
FIELDS = {api.DAEMON_INTERFACE: api.DAEMON_FIELDS, api.DISPLAY_INTERFACE: api.DISPLAY_FIELDS}
SIGNALS_RULE = f"type='signal',sender='{api.BUS_NAME}'"

_PATIENCE_S = 25.0
_SAVER = "org.freedesktop.ScreenSaver"


class UnknownDisplay(UsageError):
    """No display answers to the name."""


class Client:
    """A call to the service starts it if need be, and fails if it is of an older version."""

    def __init__(self) -> None:
        self._bus = BlockingConnection(api.session_bus_address(), _PATIENCE_S)
        self._is_current = False  # the service's version has been checked
        try:
            self._bus.join()
        except Gone as error:
            message = (
                "the service is not running, or its session bus is out of reach: log in to a desktop first"
            )
            raise CommandError(message, EXIT_NOT_RUNNING) from error

    def start_service(self) -> None:
        from lumactl import activation  # a command that finds it running needs none of that

        with _service_errors():
            activation.start_service(self._bus, _PATIENCE_S)

    def close(self) -> None:
        self._bus.close()

    def call(self, path: str, method: str, signature: str = "", *body: object) -> Any:
        return self._call(address(path), method, signature, *body)

    @property
    def unique_name(self) -> str:
        return self._bus.name

    def call_calibration(self, method: str, signature: str, *body: object) -> Any:
        return self._call(address(interface=api.CALIBRATION_INTERFACE), method, signature, *body)

    def call_for_clients(self, method: str, signature: str = "", *body: object) -> Any:
        return self._call(address(interface=api.CLIENTS_INTERFACE), method, signature, *body)

    def inhibit_screen_saver(self) -> None:
        """The screen stays on until this connection closes."""
        to = DBusAddress("/org/freedesktop/ScreenSaver", _SAVER, _SAVER)
        with contextlib.suppress(DriverError):
            self._bus.call(to, "Inhibit", "ss", "lumactl", "Measuring a display")

    def has_owner(self, name: str) -> bool:
        """Unlike a call, this starts no service."""
        with _service_errors():
            return self._bus.has_owner(name)

    def property_of(self, name: str, path: str, interface: str, key: str) -> object:
        """Read another program's property. Return None if it is not running, or lacks the property."""
        return self._bus.get(DBusAddress(path, name, interface), key)

    def events(self) -> list[str]:
        return list(self._call(address(interface=api.REPORT_INTERFACE), "Events")[0])

    def daemon(self) -> Status:
        (properties,) = self._call(address(interface=PROPERTIES), "GetAll", "s", api.DAEMON_INTERFACE)
        return status_of(api.DAEMON_INTERFACE, properties)

    def displays(self, name: str | None) -> dict[str, Status]:
        """Return the displays that answer to this name, or else all, by their object paths."""
        if name is not None and name.strip().casefold() == FOCUSED:
            (focused,) = self._call(address(), "FindFocused")
            return {path: each for path, each in self.displays(None).items() if path == focused}
        (objects,) = self._call(address(interface=OBJECT_MANAGER), "GetManagedObjects")
        found = {
            path: status_of(api.DISPLAY_INTERFACE, interfaces[api.DISPLAY_INTERFACE])
            for path, interfaces in objects.items()
            if api.DISPLAY_INTERFACE in interfaces
        }
        try:
            return select(by_connector(found), name)
        except UnknownDisplay:
            if ignored := _named(dict(enumerate(self.ignored())), name or ""):
                them = ", ".join(map(called, ignored.values()))
                advice = "remove `ignore` from its section of the config, and run `lumactl reload`"
                raise UsageError(f"{them} is ignored: {advice}") from None
            raise

    def ignored(self) -> list[Status]:
        """The displays that the config ignores, each with only its id, connector, output, name and label."""
        return list(self.call_for_clients("Ignored")[0])

    def changes(self) -> Iterator[None]:
        """Yields at once, and after each burst of the service's signals, until the service ends."""
        with _service_errors():
            for rule in (SIGNALS_RULE, owner_rule(api.BUS_NAME)):
                self._bus.listen(rule)
            while not any(each.new_owner_of(api.BUS_NAME) == "" for each in self._bus.signals):
                self._bus.signals.clear()
                yield
                self._bus.await_signal()
        raise CommandError("the service has stopped", EXIT_NOT_RUNNING)

    def _call(self, to: DBusAddress, method: str, signature: str = "", *body: object) -> Any:
        if not self._is_current:
            reply = self._reach(address(interface=PROPERTIES), "Get", "ss", api.DAEMON_INTERFACE, "Version")
            if advice := outdated(version=reply[0][1]):
                raise CommandError(advice)
            self._is_current = True
        return self._reach(to, method, signature, *body)

    def _reach(self, to: DBusAddress, method: str, signature: str, *body: object) -> Any:
        with _service_errors():
            with contextlib.suppress(NameUnowned):
                return self._bus.call(to, method, signature, *body)
            self.start_service()
            return self._bus.call(to, method, signature, *body)


def start_service() -> None:
    with contextlib.closing(Client()) as client:
        client.start_service()


def outdated(version: str) -> str:
    """Return the advice to restart a service of this version, or nothing if it is as new as lumactl."""
    theirs, ours = ([int(number) for number in re.findall(r"\d+", each)] for each in (version, __version__))
    advice = f"the service is still version {version}: run `lumactl install` to restart it"
    return advice if theirs < ours else ""


def address(path: str = api.DAEMON_PATH, interface: str = "", owner: str = "") -> DBusAddress:
    """An object of the service, by default with its public interface, and under whoever has the name."""
    public = api.DAEMON_INTERFACE if path == api.DAEMON_PATH else api.DISPLAY_INTERFACE
    return DBusAddress(path, owner or api.BUS_NAME, interface or public)


def status_of(interface: str, properties: Mapping[str, tuple[str, Any]]) -> Status:
    """Return the keys and values that these properties stand for."""
    given = (field for field in FIELDS.get(interface, ()) if field.property_name in properties)
    return {field.key: field.from_bus(properties[field.property_name][1]) for field in given}


def by_connector(displays: dict[str, Status]) -> dict[str, Status]:
    return dict(sorted(displays.items(), key=lambda item: str(item[1]["connector"])))


def config_names(display: Mapping[str, Any]) -> list[str]:
    """What a section of the config may call this display, the least specific first."""
    lone_id = display["id"].partition("@")[0]
    return [
        each
        for each in (display["name"], lone_id, display["output"], display["connector"], display["id"])
        if each
    ]


def select(displays: dict[str, Status], name: str | None) -> dict[str, Status]:
    if name is None:
        return displays
    if chosen := _named(displays, name):
        return chosen
    choices = ", ".join(
        f"{each['connector']} ({each['label'] or each['name']})" for each in displays.values()
    )
    advice = f"choose from {choices}" if choices else "the service has found none"
    raise UnknownDisplay(f"unknown display {quote(name)}: {advice}")


def called(display: Mapping[str, Any]) -> str:
    return labelled(display["connector"], display["label"])


def _named(displays: dict[K, Status], name: str) -> dict[K, Status]:
    """A model's name picks all of that model, but a label is meant to pick one display."""
    wanted = _folded(name)
    # X's names come last: its DP-1 can be the kernel's DP-2.
    for key in ("id", "connector", "label", "name", "output"):
        chosen = {path: each for path, each in displays.items() if each[key] and _folded(each[key]) == wanted}
        if key == "label" and len(chosen) > 1:
            connectors = listed([each["connector"] for each in chosen.values()], "and")
            raise UsageError(f"{connectors} have the same label {quote(name)}: name one by its connector")
        if chosen:
            return chosen
    return {}


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


@contextlib.contextmanager
def _service_errors() -> Iterator[None]:
    try:
        yield
    except ErrorReply as error:
        if isinstance(error, NameUnowned) or error.name == f"{BUS}.Error.NoReply":
            from lumactl.activation import start_command  # a command that succeeds needs no pathlib

            message = f"the service is not running: run `{start_command()}`"
            raise CommandError(message, EXIT_NOT_RUNNING) from error
        status = EXIT_USAGE if error.name == api.ERROR_INVALID_VALUE else EXIT_FAILED
        raise CommandError(error.text.partition("\n")[0] or error.name, status) from error
    except Silent as error:
        raise CommandError("the service does not answer: see `journalctl --user -u lumad`") from error
    except Gone as error:
        raise CommandError("the session bus is gone", EXIT_NOT_RUNNING) from error
