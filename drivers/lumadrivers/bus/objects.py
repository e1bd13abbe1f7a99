"""Serves objects on a connection: their methods and properties, and D-Bus's own interfaces for each."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, TypeVar

from jeepney import DBusAddress, MessageFlag, new_error, new_method_return, new_signal

from lumadrivers.bus.calls import Received
from lumadrivers.bus.connection import Connection
from lumadrivers.bus.names import BUS, OBJECT_MANAGER, PROPERTIES

Variant = tuple[str, Any]  # a signature and a value
F = TypeVar("F", bound=Callable[..., object])

log = logging.getLogger(__name__)


class BusError(Exception):
    """An error reply. A name with no dot is one of D-Bus's own."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(text)
        self.name = name if "." in name else f"{BUS}.Error.{name}"


class _Types(NamedTuple):
    takes: dict[str, str]  # by the argument's name
    gives: tuple[str, ...]


def method(*takes: str, gives: tuple[str, ...] = (), names: tuple[str, ...] = ()) -> Callable[[F], F]:
    """Offer a method of an Interface on the bus. It may be async, and returns a tuple for several values.

    Its arguments have the names of its parameters on the bus, unless `names` gives others.
    """

    def mark(function: F) -> F:
        vars(function)["types"] = _Types(
            dict(zip(names or function.__code__.co_varnames[1:], takes, strict=False)), gives
        )
        return function

    return mark


class Interface:
    name: str
    signals: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # each one's types

    def properties(self) -> dict[str, Variant]:
        """All are read-only."""
        return {}


class Objects:
    """`errors` gives the D-Bus name for each kind of exception that a method may raise, beside BusError."""

    def __init__(
        self,
        connection: Connection,
        manager_path: str = "",
        errors: Mapping[type[Exception], str] | None = None,
    ) -> None:
        self.interfaces: dict[str, dict[str, Interface]] = {}  # by path and name
        self._connection = connection
        self._manager_path = manager_path
        self._errors = errors or {}
        self._tasks: set[asyncio.Task[None]] = set()  # the loop holds its tasks only weakly
        connection.answer_calls(self._on_call)

    def add(self, path: str, interface: Interface) -> None:
        self.interfaces.setdefault(path, {})[interface.name] = interface
        if self._manager_path not in ("", path):
            added = {interface.name: interface.properties()}
            self.emit(self._manager_path, _Manager, "InterfacesAdded", path, added)

    def remove(self, path: str) -> None:
        names = list(self.interfaces.pop(path))
        if self._manager_path:
            self.emit(self._manager_path, _Manager, "InterfacesRemoved", path, names)

    def emit(self, path: str, interface: Interface | type[Interface], signal: str, *body: object) -> None:
        signature = "".join(interface.signals[signal]) or None
        self._connection.send(
            new_signal(DBusAddress(path, interface=interface.name), signal, signature, body)
        )

    def emit_changes(self, path: str, interface: Interface, changed: dict[str, Variant]) -> None:
        self.emit(path, _Properties, "PropertiesChanged", interface.name, changed, [])

    def at(self, path: str) -> list[Interface]:
        """Every path has D-Bus's own interfaces, so that a tool can walk down from the root."""
        standard = (kind(self, path) for kind in (_Introspectable, _Peer, _Manager, _Properties))
        return [*self.interfaces.get(path, {}).values(), *standard]

    def _on_call(self, call: Received) -> None:
        with self._error_replies(call):
            function, types = self._find(call)
            result = function(*call.body)
            if asyncio.iscoroutine(result):
                self._tasks.add(task := asyncio.create_task(self._reply_later(call, types, result)))
                task.add_done_callback(self._tasks.discard)
            else:
                self._reply(call, types, result)

    def _find(self, call: Received) -> tuple[Callable[..., Any], _Types]:
        for interface in self.at(call.path):
            if call.interface not in ("", interface.name):
                continue
            function = getattr(interface, call.member, None)
            types = getattr(function, "types", None)
            if function and isinstance(types, _Types) and "".join(types.takes.values()) == call.signature:
                return function, types
        text = f'{call.interface}.{call.member} with signature "{call.signature}" could not be found'
        raise BusError("UnknownMethod", text)

    async def _reply_later(self, call: Received, types: _Types, result: Awaitable[Any]) -> None:
        with self._error_replies(call):
            self._reply(call, types, await result)

    def _reply(self, call: Received, types: _Types, result: Any) -> None:
        body = result if len(types.gives) > 1 else (result,) * len(types.gives)
        self._answer(call, new_method_return(call.message, "".join(types.gives) or None, body))

    def _answer(self, call: Received, reply: Any) -> None:
        if not call.message.header.flags & MessageFlag.no_reply_expected:
            self._connection.send(reply)

    @contextlib.contextmanager
    def _error_replies(self, call: Received) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            name = error.name if isinstance(error, BusError) else self._errors.get(type(error))
            if name is None:
                log.exception("%s failed", call.member)
            text = str(error) if name else f"{call.member} failed: see the log"
            self._answer(call, new_error(call.message, name or f"{BUS}.Error.Failed", "s", (text,)))


class _Standard(Interface):
    def __init__(self, objects: Objects, path: str) -> None:
        self._objects = objects
        self._path = path

    def _paths_below(self) -> list[str]:
        prefix = self._path.rstrip("/") + "/"
        return [path for path in self._objects.interfaces if path.startswith(prefix)]


class _Peer(_Standard):
    name = f"{BUS}.Peer"

    @method()
    def Ping(self) -> None:
        pass

    @method(gives=("s",))
    def GetMachineId(self) -> str:
        for path in ("/etc/machine-id", "/var/lib/dbus/machine-id"):
            with contextlib.suppress(OSError):
                return Path(path).read_text().strip()
        raise BusError("FileNotFound", "this machine has no id")


class _Manager(_Standard):
    name = OBJECT_MANAGER
    signals: ClassVar = {"InterfacesAdded": ("o", "a{sa{sv}}"), "InterfacesRemoved": ("o", "as")}

    @method(gives=("a{oa{sa{sv}}}",))
    def GetManagedObjects(self) -> dict[str, dict[str, dict[str, Variant]]]:
        below = ((path, self._objects.interfaces[path].values()) for path in self._paths_below())
        return {path: {each.name: each.properties() for each in interfaces} for path, interfaces in below}


class _Properties(_Standard):
    name = PROPERTIES
    signals: ClassVar = {"PropertiesChanged": ("s", "a{sv}", "as")}

    @method("s", gives=("a{sv}",))
    def GetAll(self, interface_name: str) -> dict[str, Variant]:
        if self._path not in self._objects.interfaces:
            raise BusError("UnknownObject", f"there is no object at {self._path}")
        chosen = [each for each in self._objects.at(self._path) if interface_name in ("", each.name)]
        if not chosen:
            raise BusError("UnknownInterface", f"this object has no interface {interface_name}")
        return {name: value for each in chosen for name, value in each.properties().items()}

    @method("s", "s", gives=("v",))
    def Get(self, interface_name: str, property_name: str) -> Variant:
        if (value := self.GetAll(interface_name).get(property_name)) is None:
            raise BusError("UnknownProperty", f"this interface has no property {property_name}")
        return value

    @method("s", "s", "v")
    def Set(self, interface_name: str, property_name: str, value: Variant) -> None:
        self.Get(interface_name, property_name)
        raise BusError("PropertyReadOnly", f"{property_name} is read-only")


class _Introspectable(_Standard):
    name = f"{BUS}.Introspectable"

    @method(gives=("s",))
    def Introspect(self) -> str:
        """Every name here is an identifier or a signature, so none needs escaping."""
        interfaces = self._objects.at(self._path) if self._path in self._objects.interfaces else []
        children = {path.removeprefix(self._path.rstrip("/")).split("/")[1] for path in self._paths_below()}
        nodes = (f'<node name="{name}"/>' for name in sorted(children))
        described = (line for each in interfaces for line in _described(each))
        return "\n".join(("<node>", *described, *nodes, "</node>"))


def _described(interface: Interface) -> Iterator[str]:
    yield f'<interface name="{interface.name}">'
    for name in dir(type(interface)):
        if isinstance(types := getattr(getattr(type(interface), name), "types", None), _Types):
            takes = (f'<arg name="{key}" direction="in" type="{each}"/>' for key, each in types.takes.items())
            gives = (f'<arg direction="out" type="{each}"/>' for each in types.gives)
            yield "".join((f'  <method name="{name}">', *takes, *gives, "</method>"))
    for name, signatures in interface.signals.items():
        arguments = "".join(f'<arg type="{each}"/>' for each in signatures)
        yield f'  <signal name="{name}">{arguments}</signal>'
    for name, (signature, _) in interface.properties().items():
        yield f'  <property name="{name}" type="{signature}" access="read"/>'
    yield "</interface>"
