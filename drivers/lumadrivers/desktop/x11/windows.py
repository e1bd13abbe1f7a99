"""The window manager's list of windows, followed by events."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from Xlib import X, Xatom, Xutil

from lumadrivers.desktop.windows import LEAST_SHARE, Stack, Window, distinct
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.errors import DriverError, Stalled

_MOST_WINDOWS = 1000
_LISTS = ("_NET_CLIENT_LIST_STACKING", "_NET_CLIENT_LIST")  # the better first
_WATCHED = (*_LISTS, "_NET_ACTIVE_WINDOW", "_NET_CURRENT_DESKTOP", "_NET_WM_STATE", "WM_STATE", "WM_CLASS")
_FURNITURE = ("_NET_WM_WINDOW_TYPE_DESKTOP", "_NET_WM_WINDOW_TYPE_DOCK")


class _Seen(NamedTuple):
    window: Window  # as yet without its outputs and its focus
    area: Area | None  # while it is shown


class WindowList:
    """It has a connection of its own, as the capture's hears no event between two samples of a film."""

    def __init__(self, display_name: str, patience_s: float, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._seen: dict[int, _Seen | None] = {}  # an event drops its window from here
        self._stack: Stack | None = None
        self._watched: set[int] = set()
        self._connection = Connection(display_name, self._on_event, lambda: None)
        self._connection.shortcut.limit_waits(patience_s)
        self.close = self._connection.close

    def windows(self, areas: Mapping[str, Area]) -> Stack | None:
        """`areas` are the outputs'. What was last known stands while the server stalls."""
        try:
            self._stack = self._list(areas)
        except Stalled:
            self._connection.when_answering(self._on_change)
        except DriverError:  # the server is gone, which the other connection reports
            self._stack = None
        return self._stack

    def _list(self, areas: Mapping[str, Area]) -> Stack:
        root, stack = self._connection.root, []
        with self._connection.requests() as display:
            if not self._watched:
                root.change_attributes(event_mask=X.PropertyChangeMask)
                self._watched = set(map(display.get_atom, _WATCHED))
            numbers = next(filter(None, (_numbers(display, root, each) for each in _LISTS)), [])
            active = _numbers(display, root, "_NET_ACTIVE_WINDOW")[:1]
        self._seen = {number: self._seen[number] for number in numbers if number in self._seen}
        for number in numbers:
            if seen := self._seen[number] if number in self._seen else self._look_at(number):
                outputs = _outputs(seen.area, areas) if seen.area else frozenset()
                stack.append(seen.window._replace(outputs=outputs, focused=number in active))
        return stack

    def _look_at(self, number: int) -> _Seen | None:
        seen = None
        try:
            with self._connection.requests() as display:
                window = display.create_resource_object("window", number)
                window.change_attributes(event_mask=X.PropertyChangeMask | X.StructureNotifyMask)
                # Noted inside the block, whose end passes on the events that may outdate it.
                seen = self._seen[number] = _describe(display, self._connection.root, window)
        except Stalled:
            raise
        except DriverError:  # it has just closed, and the window manager is about to say so
            pass
        return seen

    def _on_event(self, event: Any) -> None:
        is_property = event.type == X.PropertyNotify
        if event.type == X.MappingNotify or (is_property and event.atom not in self._watched):
            return
        if is_property and event.atom == self._connection.display.get_atom("_NET_CURRENT_DESKTOP"):
            self._seen.clear()  # a window hears nothing when only its frame is unmapped
        with contextlib.suppress(AttributeError):  # any client can send an event of any kind
            self._seen.pop(event.window.id, None)
        self._connection.loop.call_soon(self._on_change)


def _describe(display: Any, root: Any, window: Any) -> _Seen | None:
    if {*map(display.get_atom, _FURNITURE)} & {*_numbers(display, window, "_NET_WM_WINDOW_TYPE")}:
        return None
    states = _numbers(display, window, "_NET_WM_STATE")
    fullscreen, hidden, *maximised = (
        display.get_atom(f"_NET_WM_STATE_{each}") in states
        for each in ("FULLSCREEN", "HIDDEN", "MAXIMIZED_HORZ", "MAXIMIZED_VERT")
    )
    names = window.get_property(Xatom.WM_CLASS, X.AnyPropertyType, 0, 256)
    text = names.value.decode(errors="replace") if names and names.format == 8 else ""
    described = Window(distinct(reversed(text.split("\0"))), frozenset(), False, fullscreen, all(maximised))
    # A compositing window manager may keep a window mapped that it does not show.
    hidden |= _numbers(display, window, "WM_STATE")[:1] == [Xutil.IconicState]
    if hidden or window.get_attributes().map_state != X.IsViewable:
        return _Seen(described, None)
    size, corner = window.get_geometry(), root.translate_coords(window, 0, 0)
    return _Seen(described, Area(corner.x, corner.y, size.width, size.height))


def _outputs(place: Area, areas: Mapping[str, Area]) -> frozenset[str]:
    sizes = {name: shared.pixels for name, area in areas.items() if (shared := area.overlap(place))}
    least = min(LEAST_SHARE * sum(sizes.values()), max(sizes.values(), default=0))
    return frozenset(name for name, size in sizes.items() if size >= least)


def _numbers(display: Any, window: Any, name: str) -> list[int]:
    found = window.get_property(display.get_atom(name), X.AnyPropertyType, 0, _MOST_WINDOWS)
    return list(found.value) if found and found.format == 32 else []
