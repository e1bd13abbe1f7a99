"""A client's copy of the service's properties, kept true by the service's signals."""

from collections.abc import Callable
from typing import Any

from lumactl.live.link import NO_REPLY, Link
from lumad import api
from lumadrivers.bus.connection import Received
from lumadrivers.bus.names import OBJECT_MANAGER, PROPERTIES
from lumadrivers.bus.objects import BusError, Variant

Status = dict[str, Any]

_FIELDS = {api.DAEMON_INTERFACE: api.DAEMON_FIELDS, api.DISPLAY_INTERFACE: api.DISPLAY_FIELDS}
_ALL_KEYS = {field.key for fields in _FIELDS.values() for field in fields}


class Mirror:
    """`on_change` gets the keys that have changed; all when a display or the service comes or goes."""

    def __init__(self, link: Link, on_change: Callable[[set[str]], None]) -> None:
        self.owner = ""
        self._link = link
        self._on_change = on_change
        self._objects: dict[str, Status] = {}
        self._held: list[Received] | None = None  # signals that came during the first reading

    @property
    def running(self) -> bool:
        return api.DAEMON_PATH in self._objects

    @property
    def presets(self) -> list[str]:
        return list(self._objects[api.DAEMON_PATH].get("presets") or ())

    @property
    def problems(self) -> list[str]:
        return list(self._objects[api.DAEMON_PATH].get("problems") or ())

    @property
    def displays(self) -> dict[str, Status]:
        """The displays by object path, in the order of their connectors."""
        found = [(path, status) for path, status in self._objects.items() if path != api.DAEMON_PATH]
        return dict(sorted(found, key=lambda item: str(item[1]["connector"])))

    async def start(self) -> None:
        self._link.bus.signal_handlers.append(self._on_message)
        self._link.bus.listen(f"type='signal',sender='{api.BUS_NAME}'")
        await self._link.follow(api.BUS_NAME, self._on_owner)

    def _on_owner(self, owner: str) -> None:
        self.owner, self._objects, self._held = owner, {}, []
        self._on_change(_ALL_KEYS)
        if owner:
            self._link.spawn(self._read(owner))

    async def _read(self, owner: str) -> None:
        call, path = self._link.call, api.DAEMON_PATH
        try:
            (daemon,) = await call(owner, path, PROPERTIES, "GetAll", "s", api.DAEMON_INTERFACE)
            (objects,) = await call(owner, path, OBJECT_MANAGER, "GetManagedObjects")
            objects[path] = {api.DAEMON_INTERFACE: daemon}
        except BusError as error:
            if error.name == NO_REPLY and owner == self.owner:  # stopped, and may go on
                self._link.spawn(self._read(owner))
                return
            objects = {}
        if owner != self.owner:
            return
        for each, interfaces in objects.items():
            self._add(each, interfaces)
        held, self._held = self._held or [], None
        for message in held:
            self._on_message(message)

    def _on_message(self, message: Received) -> None:
        if message.sender != self.owner:
            return
        if self._held is not None:
            self._held.append(message)
        elif message.member == "InterfacesAdded":
            self._add(*message.body)
        elif message.member == "InterfacesRemoved" and _FIELDS.keys() & message.body[1]:
            self._objects.pop(message.body[0], None)
            self._on_change(_ALL_KEYS)
        elif message.member == "PropertiesChanged" and message.path in self._objects:
            changed = _status(*message.body[:2])
            self._objects[message.path].update(changed)
            self._on_change(set(changed))

    def _add(self, path: str, interfaces: dict[str, dict[str, Variant]]) -> None:
        for interface in _FIELDS.keys() & interfaces.keys():
            # A service that has run since before an upgrade may lack the newest fields.
            self._objects[path] = dict.fromkeys(_ALL_KEYS) | _status(interface, interfaces[interface])
            self._on_change(_ALL_KEYS)


def _status(interface: str, properties: dict[str, Variant]) -> Status:
    return {
        field.key: field.from_bus(properties[field.property_name][1])
        for field in _FIELDS.get(interface, ())
        if field.property_name in properties
    }
