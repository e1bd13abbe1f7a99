"""The com.canonical.dbusmenu protocol: a tree of entries for the panel to draw, and what changes in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from lumactl.tray.menu import Action, Entry
from lumad.wording import printable
from lumadrivers.bus.objects import BusError, Interface, Objects, Variant, method

MENU_PATH = "/MenuBar"

_ROOT = 0
_DEFAULTS: dict[str, Variant] = {
    "type": ("s", "standard"),
    "label": ("s", ""),
    "enabled": ("b", True),
    "visible": ("b", True),
    "icon-name": ("s", ""),
    "toggle-type": ("s", ""),
    "toggle-state": ("i", -1),
    "children-display": ("s", ""),
}


@dataclass(frozen=True)
class _Item:
    properties: dict[str, Variant]
    children: list[int]
    action: Action | None

    def chosen(self, names: Sequence[str]) -> dict[str, Variant]:
        return {name: value for name, value in self.properties.items() if not names or name in names}


class DBusMenu(Interface):
    name = "com.canonical.dbusmenu"
    signals: ClassVar = {"LayoutUpdated": ("u", "i"), "ItemsPropertiesUpdated": ("a(ia{sv})", "a(ias)")}

    def __init__(
        self, objects: Objects, entries: tuple[Entry, ...], on_click: Callable[[Action], None]
    ) -> None:
        self._objects = objects
        self._on_click = on_click
        # No id is ever given to another entry, so a click in a stale menu cannot do the wrong thing.
        self._ids: dict[tuple[str, ...], int] = {(): _ROOT}
        self._items = self._flatten(Entry("", "", children=entries), ())
        self._revision = 1
        self._marks_in_doubt = False  # some panels move a mark themselves on a click
        objects.add(MENU_PATH, self)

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
                updated.append((number, changed))
            if gone := sorted(before.keys() - after.keys()):
                removed.append((number, gone))
        self._marks_in_doubt = False
        if updated or removed:
            self._objects.emit(MENU_PATH, self, "ItemsPropertiesUpdated", updated, removed)
        if any(number not in old or item.children != old[number].children for number, item in new.items()):
            self._revision += 1
            self._objects.emit(MENU_PATH, self, "LayoutUpdated", self._revision, _ROOT)

    def _flatten(self, entry: Entry, place: tuple[str, ...]) -> dict[int, _Item]:
        items, children = {}, []
        for child in entry.children:
            children.append(self._ids.setdefault((*place, child.key), len(self._ids)))
            items.update(self._flatten(child, (*place, child.key)))
        return {self._ids[place]: _Item(_properties(entry), children, entry.action), **items}

    def _item(self, number: int) -> _Item:
        if number not in self._items:
            raise BusError("InvalidArgs", f"the menu has no item {number}")
        return self._items[number]

    def _layout(self, number: int, depth: int, names: Sequence[str]) -> tuple[Any, ...]:
        """A negative depth never counts down to 0, and so gives the whole tree."""
        item = self._item(number)
        children = item.children if depth else []
        below = [("(ia{sv}av)", self._layout(child, depth - 1, names)) for child in children]
        return number, item.chosen(names), below

    def _happen(self, item: _Item, event: str) -> None:
        if event == "clicked" and item.action:
            self._marks_in_doubt |= "toggle-state" in item.properties
            self._on_click(item.action)

    def _unknown(self, ids: Sequence[int]) -> list[int]:
        return [number for number in ids if number not in self._items]

    def properties(self) -> dict[str, Variant]:
        return {
            "Version": ("u", 3),
            "Status": ("s", "normal"),
            "TextDirection": ("s", "ltr"),
            "IconThemePath": ("as", []),
        }

    @method("i", "i", "as", gives=("u", "(ia{sv}av)"))
    def GetLayout(self, parent: int, depth: int, names: list[str]) -> tuple[int, tuple[Any, ...]]:
        return self._revision, self._layout(parent, depth, names)

    @method("ai", "as", gives=("a(ia{sv})",))
    def GetGroupProperties(self, ids: list[int], names: list[str]) -> list[tuple[int, dict[str, Variant]]]:
        known = [number for number in ids or self._items if number in self._items]
        return [(number, self._items[number].chosen(names)) for number in known]

    @method("i", "s", gives=("v",))
    def GetProperty(self, number: int, name: str) -> Variant:
        properties = _DEFAULTS | self._item(number).properties
        if name not in properties:
            raise BusError("InvalidArgs", f"menu items have no property {printable(name)}")
        return properties[name]

    @method("i", "s", "v", "u")
    def Event(self, number: int, event: str, data: Variant, timestamp: int) -> None:
        self._happen(self._item(number), event)

    @method("a(isvu)", gives=("ai",))
    def EventGroup(self, events: list[tuple[int, str, Variant, int]]) -> list[int]:
        for number, event, _, _ in events:
            if number in self._items:
                self._happen(self._items[number], event)
        return self._unknown([event[0] for event in events])

    @method("i", gives=("b",))
    def AboutToShow(self, number: int) -> bool:
        """Signals keep the panel up to date, so it never has to ask again."""
        self._item(number)
        return False

    @method("ai", gives=("ai", "ai"))
    def AboutToShowGroup(self, ids: list[int]) -> tuple[list[int], list[int]]:
        return [], self._unknown(ids)


def _properties(entry: Entry) -> dict[str, Variant]:
    if entry.label is None:
        return {"type": ("s", "separator")}
    properties: dict[str, Variant] = {
        "label": ("s", printable(entry.label).replace("_", "__")),  # a single one marks a mnemonic
        "enabled": ("b", bool(entry.action or entry.children)),
    }
    if entry.marked is not None:
        properties |= {"toggle-type": ("s", "radio"), "toggle-state": ("i", int(entry.marked))}
    if entry.children:
        properties["children-display"] = ("s", "submenu")
    return properties
