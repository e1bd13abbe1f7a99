"""The com.canonical.dbusmenu protocol: a tree of entries for the panel to draw, and what changes in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from dbus_fast import DBusError, ErrorType, PropertyAccess, Variant
from dbus_fast.annotations import DBusBool, DBusInt32, DBusSignature, DBusStr, DBusUInt32, DBusVariant
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property, dbus_signal

from lumactl.tray.menu import Action, Entry
from lumad.wording import printable

MENU_PATH = "/MenuBar"

Ids = Annotated[list[int], DBusSignature("ai")]
Names = Annotated[list[str], DBusSignature("as")]
Events = Annotated[list[Any], DBusSignature("a(isvu)")]
Layout = Annotated[list[Any], DBusSignature("u(ia{sv}av)")]
Groups = Annotated[list[Any], DBusSignature("a(ia{sv})")]
TwoIdLists = Annotated[list[list[int]], DBusSignature("aiai")]
Revision = Annotated[list[int], DBusSignature("ui")]
Changes = Annotated[list[Any], DBusSignature("a(ia{sv})a(ias)")]

_ROOT = 0
_DEFAULTS = {
    "type": Variant("s", "standard"),
    "label": Variant("s", ""),
    "enabled": Variant("b", True),
    "visible": Variant("b", True),
    "icon-name": Variant("s", ""),
    "toggle-type": Variant("s", ""),
    "toggle-state": Variant("i", -1),
    "children-display": Variant("s", ""),
}


@dataclass(frozen=True)
class _Item:
    properties: dict[str, Variant]
    children: list[int]
    action: Action | None

    def chosen(self, names: Sequence[str]) -> dict[str, Variant]:
        return {name: value for name, value in self.properties.items() if not names or name in names}


class DBusMenu(ServiceInterface):
    def __init__(self, entries: tuple[Entry, ...], on_click: Callable[[Action], None]) -> None:
        super().__init__("com.canonical.dbusmenu")
        self._on_click = on_click
        # No id is ever given to another entry, so a click in a stale menu cannot do the wrong thing.
        self._ids: dict[tuple[str, ...], int] = {(): _ROOT}
        self._items = self._flatten(Entry("", "", children=entries), ())
        self._revision = 1
        self._marks_in_doubt = False  # some panels move a mark themselves on a click

    def show(self, entries: tuple[Entry, ...]) -> None:
        """Signal only what differs: a panel rebuilds its menu for a new layout, even while it is open."""
        old, new = self._items, self._flatten(Entry("", "", children=entries), ())
        self._items = new
        updated, removed = [], []
        for number in sorted(old.keys() & new.keys()):
            before, after = old[number].properties, new[number].properties
            if changed := {
                name: value
                for name, value in after.items()
                if value != before.get(name) or (name == "toggle-state" and self._marks_in_doubt)
            }:
                updated.append([number, changed])
            if gone := sorted(before.keys() - after.keys()):
                removed.append([number, gone])
        self._marks_in_doubt = False
        if updated or removed:
            self.ItemsPropertiesUpdated(updated, removed)
        if any(number not in old or item.children != old[number].children for number, item in new.items()):
            self._revision += 1
            self.LayoutUpdated()

    def _flatten(self, entry: Entry, place: tuple[str, ...]) -> dict[int, _Item]:
        items, children = {}, []
        for child in entry.children:
            children.append(self._ids.setdefault((*place, child.key), len(self._ids)))
            items.update(self._flatten(child, (*place, child.key)))
        return {self._ids[place]: _Item(_properties(entry), children, entry.action), **items}

    def _item(self, number: int) -> _Item:
        if number not in self._items:
            raise DBusError(ErrorType.INVALID_ARGS, f"the menu has no item {number}")
        return self._items[number]

    def _layout(self, number: int, depth: int, names: Sequence[str]) -> list[Any]:
        """A negative depth never counts down to 0, and so gives the whole tree."""
        item = self._item(number)
        children = item.children if depth else []
        below = [Variant("(ia{sv}av)", self._layout(child, depth - 1, names)) for child in children]
        return [number, item.chosen(names), below]

    def _happen(self, item: _Item, event: str) -> None:
        if event == "clicked" and item.action:
            self._marks_in_doubt |= "toggle-state" in item.properties
            self._on_click(item.action)

    def _unknown(self, ids: Sequence[int]) -> list[int]:
        return [number for number in ids if number not in self._items]

    @dbus_property(access=PropertyAccess.READ)
    def Version(self) -> DBusUInt32:
        return 3

    @dbus_property(access=PropertyAccess.READ)
    def Status(self) -> DBusStr:
        return "normal"

    @dbus_property(access=PropertyAccess.READ)
    def TextDirection(self) -> DBusStr:
        return "ltr"

    @dbus_property(access=PropertyAccess.READ)
    def IconThemePath(self) -> Names:
        return []

    @dbus_method()
    def GetLayout(self, parent: DBusInt32, depth: DBusInt32, names: Names) -> Layout:
        return [self._revision, self._layout(parent, depth, names)]

    @dbus_method()
    def GetGroupProperties(self, ids: Ids, names: Names) -> Groups:
        known = [number for number in ids or self._items if number in self._items]
        return [[number, self._items[number].chosen(names)] for number in known]

    @dbus_method()
    def GetProperty(self, number: DBusInt32, name: DBusStr) -> DBusVariant:
        properties = _DEFAULTS | self._item(number).properties
        if name not in properties:
            raise DBusError(ErrorType.INVALID_ARGS, f"menu items have no property {printable(name)}")
        return properties[name]

    @dbus_method()
    def Event(self, number: DBusInt32, event: DBusStr, data: DBusVariant, timestamp: DBusUInt32) -> None:
        self._happen(self._item(number), event)

    @dbus_method()
    def EventGroup(self, events: Events) -> Ids:
        for number, event, _, _ in events:
            if number in self._items:
                self._happen(self._items[number], event)
        return self._unknown([event[0] for event in events])

    @dbus_method()
    def AboutToShow(self, number: DBusInt32) -> DBusBool:
        """Signals keep the panel up to date, so it never has to ask again."""
        self._item(number)
        return False

    @dbus_method()
    def AboutToShowGroup(self, ids: Ids) -> TwoIdLists:
        return [[], self._unknown(ids)]

    @dbus_signal()
    def LayoutUpdated(self) -> Revision:
        return [self._revision, _ROOT]

    @dbus_signal()
    def ItemsPropertiesUpdated(self, updated: list[Any], removed: list[Any]) -> Changes:
        return [updated, removed]


def _properties(entry: Entry) -> dict[str, Variant]:
    if entry.label is None:
        return {"type": Variant("s", "separator")}
    properties = {
        "label": Variant("s", printable(entry.label).replace("_", "__")),  # a single one marks a mnemonic
        "enabled": Variant("b", bool(entry.action or entry.children)),
    }
    if entry.marked is not None:
        properties |= {"toggle-type": Variant("s", "radio"), "toggle-state": Variant("i", int(entry.marked))}
    if entry.children:
        properties["children-display"] = Variant("s", "submenu")
    return properties
