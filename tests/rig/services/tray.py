"""A panel's side of the tray protocols: a watcher that notes who registers, and a reader of the menu."""

import contextlib
import time
from collections import deque
from dataclasses import dataclass

from jeepney import DBusAddress, MatchRule, message_bus, new_method_call, new_method_return
from jeepney.wrappers import unwrap_msg

from rig.common import PATIENCE_S, eventually
from rig.services.stand_in import PROPERTIES, StandIn

TRAY, WATCHER = "org.lumad.Tray1", "org.kde.StatusNotifierWatcher"
ITEM, MENU = "org.kde.StatusNotifierItem", "com.canonical.dbusmenu"


class Watcher(StandIn):
    def __init__(self, session, refusals=0):
        self.items, self._refusals = [], refusals
        super().__init__(session.bus.address, WATCHER, {})

    def answer(self, call, member):
        self._refusals -= 1
        if member != "RegisterStatusNotifierItem" or self._refusals >= 0:
            return super().answer(call, member)
        self.items.append(call.body[0])
        return new_method_return(call)


@dataclass
class Node:
    id: int
    properties: dict
    children: list

    @classmethod
    def parse(cls, layout):
        number, properties, children = layout
        return cls(number, plain(properties), [cls.parse(child) for _, child in children])

    @property
    def label(self):
        return self.properties.get("label", "")

    @property
    def labels(self):
        return [child.label for child in self.children if child.label]

    @property
    def marked(self):
        return [child.label for child in self.children if child.properties.get("toggle-state") == 1]

    def find(self, *starts):
        """Down the tree, by how each label starts."""
        if not starts:
            return self
        found = [child for child in self.children if child.label.startswith(starts[0])]
        assert found, f"no {starts[0]} in {self.labels}"
        return found[0].find(*starts[1:])

    def walk(self):
        return [self, *(node for child in self.children for node in child.walk())]


def plain(properties):
    return {name: value for name, (_, value) in properties.items()}


class Tray:
    """The installed `lumactl tray`. It writes to the session's log, where a traceback fails the test."""

    def __init__(self, session):
        self._connection = session.bus.connection
        with (session.folder / "lumad.log").open("a") as log:
            self.process = session.spawn("lumactl", "tray", stdout=log, stderr=log)
        eventually(lambda: self.process.poll() is not None or session.bus.has_owner(TRAY))
        assert self.process.poll() is None, session.log
        (self.name,) = self._connection.send_and_get_reply(message_bus.GetNameOwner(TRAY)).body

    def call(self, path, interface, method, signature, *body):
        message = new_method_call(DBusAddress(path, self.name, interface), method, signature, body)
        return unwrap_msg(self._connection.send_and_get_reply(message, timeout=PATIENCE_S))

    def call_item(self, *arguments):
        return self.call("/StatusNotifierItem", ITEM, *arguments)

    def call_menu(self, *arguments):
        return self.call("/MenuBar", MENU, *arguments)

    def item(self):
        return plain(self.call("/StatusNotifierItem", PROPERTIES, "GetAll", "s", ITEM)[0])

    def menu(self, *starts):
        """Waits for the entry to be there."""
        return eventually(lambda: Node.parse(self.call_menu("GetLayout", "iias", 0, -1, [])[1]).find(*starts))

    def click(self, *starts):
        eventually(lambda: self.menu(*starts).properties["enabled"])
        self.call_menu("Event", "isvu", self.menu(*starts).id, "clicked", ("s", ""), 0)

    @contextlib.contextmanager
    def signals(self, linger_s=1.5):
        """Those that the tray sends within the block and a little after it."""
        rule, heard = MatchRule(type="signal", sender=self.name), deque()
        self._connection.send_and_get_reply(message_bus.AddMatch(rule))
        with self._connection.filter(rule, queue=heard):
            yield heard
            time.sleep(linger_s)
            self.item()  # its answer comes after the signals, so they have all been read
        self._connection.send_and_get_reply(message_bus.RemoveMatch(rule))
