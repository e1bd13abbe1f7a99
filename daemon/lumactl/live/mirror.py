"""A client's copy of the service's properties, kept true by the service's signals."""

from collections.abc import Callable
from typing import Any

from lumactl.client import FIELDS, SIGNALS_RULE, address, by_connector, outdated, status_of
from lumactl.live.link import Link
from lumad import api
from lumadrivers.bus.calls import ErrorReply, Received, Silent
from lumadrivers.bus.names import OBJECT_MANAGER, PROPERTIES
from lumadrivers.bus.objects import Variant

Status = dict[str, Any]

_ALL_KEYS = {field.key for fields in FIELDS.values() for field in fields}


class Mirror:
    """`on_change` gets the keys that have changed; all when a display or the service comes or goes."""

    def __init__(self, link: Link, on_change: Callable[[set[str]], None]) -> None:
        self.owner = ""
        self.outdated = ""  # the advice for a service of an older version, which counts as not running
        self._link = link
        self._on_change = on_change
        self._objects: dict[str, Status] = {}
        self._held: list[Received] | None = None  # signals that came during the first reading

    @property
    def running(self) -> bool:
        return api.DAEMON_PATH in self._objects

    @property
    def daemon(self) -> Status:
        return self._objects[api.DAEMON_PATH]

    @property
    def displays(self) -> dict[str, Status]:
        """The displays by object path, in the order of their connectors.

        The key `twin` numbers those that would have the same name for people, and is 0 for any other.
        """
        displays = by_connector(
            {path: each for path, each in self._objects.items() if path != api.DAEMON_PATH}
        )
        names = [each.get("label") or each.get("internal") or each["name"] for each in displays.values()]
        for place, (name, display) in enumerate(zip(names, displays.values(), strict=True)):
            display["twin"] = names[: place + 1].count(name) if names.count(name) > 1 else 0
        return displays

    async def start(self) -> None:
        self._link.bus.signal_handlers.append(self._on_message)
        self._link.bus.listen(SIGNALS_RULE)
        await self._link.follow(api.BUS_NAME, self._on_owner)

    def _on_owner(self, owner: str) -> None:
        self.owner, self.outdated, self._objects, self._held = owner, "", {}, []
        self._on_change(_ALL_KEYS)
        if owner:
            self._link.spawn(self._read(owner))

    async def _read(self, owner: str) -> None:
        call, root = self._link.bus.call, address(interface=OBJECT_MANAGER, owner=owner)
        try:
            (daemon,) = await call(root.with_interface(PROPERTIES), "GetAll", "s", api.DAEMON_INTERFACE)
            (objects,) = await call(root, "GetManagedObjects")
            objects[api.DAEMON_PATH] = {api.DAEMON_INTERFACE: daemon}
        except Silent:
            if owner == self.owner:  # stopped, and may go on
                self._link.spawn(self._read(owner))
            return
        except ErrorReply:
            objects = {}
        if owner != self.owner:
            return
        if objects and (advice := outdated(daemon["Version"][1])):
            self.outdated, objects = advice, {}
            self._on_change(_ALL_KEYS)
        for each, interfaces in objects.items():
            self._add(each, interfaces)
        held, self._held = self._held or [], None
        for message in held:
            self._on_message(message)

    def _on_message(self, message: Received) -> None:
        if message.sender != self.owner or self.outdated:
            return
        if self._held is not None:
            self._held.append(message)
        elif message.member == "InterfacesAdded":
            self._add(*message.body)
        elif message.member == "InterfacesRemoved" and FIELDS.keys() & message.body[1]:
            self._objects.pop(message.body[0], None)
            self._on_change(_ALL_KEYS)
        elif message.member == "PropertiesChanged" and message.path in self._objects:
            changed = status_of(*message.body[:2])
            self._objects[message.path].update(changed)
            self._on_change(set(changed))

    def _add(self, path: str, interfaces: dict[str, dict[str, Variant]]) -> None:
        for interface in FIELDS.keys() & interfaces.keys():
            self._objects[path] = status_of(interface, interfaces[interface])
            self._on_change(_ALL_KEYS)
