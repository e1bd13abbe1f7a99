"""What the user is doing, by events: the window manager's for the focus, and SYNC's alarms for idleness.

python-xlib has no SYNC module, so the few requests that are needed are defined here.
"""

import contextlib
import struct
from collections.abc import Callable, Collection
from typing import Any

from Xlib import X, Xatom
from Xlib.protocol import rq

from lumadrivers.desktop import Focus
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.wire import reply, request
from lumadrivers.errors import DriverError

_WINDOW_EVENTS = range(X.DestroyNotify, X.CirculateRequest)  # all that StructureNotifyMask brings
_ALARM_FIELDS = 0b111111  # counter, value type, value, test type, delta and events
_RISES_PAST, _FALLS_PAST = 0, 1
_MARGIN_MS = 20  # so that the idle time, when it is then asked for, is surely over the limit


class _Initialize(rq.ReplyRequest):
    _request = request(0, rq.Card8("major"), rq.Card8("minor"), rq.Pad(2))
    _reply = reply(rq.Pad(24))


class _ListSystemCounters(rq.ReplyRequest):
    _request = request(1)
    _reply = reply(rq.Card32("count"), rq.Pad(20), rq.Binary("counters"))


class _CreateAlarm(rq.Request):
    _request = request(8, rq.Card32("alarm"), rq.Card32("mask"), rq.Binary("fields"))


class _DestroyAlarm(rq.Request):
    _request = request(11, rq.Card32("alarm"))


class UserWatcher:
    def __init__(self, connection: Connection, root_events: int) -> None:
        self._connection = connection
        self._root_events = root_events
        self._on_change: Callable[[], None] = lambda: None
        self._atoms: list[int] = []
        self._window: Any = None  # whose properties are watched
        self._sync: Any = None
        self._alarms: list[int] = []
        self._told = False

    def watch(self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        with contextlib.suppress(DriverError), self._connection.requests() as display:
            names = ("_NET_ACTIVE_WINDOW", "_NET_WM_STATE", "_NET_WM_STATE_FULLSCREEN", "WM_CLASS")
            self._atoms = [display.get_atom(name) for name in names * windows]
            self._connection.root.change_attributes(
                event_mask=self._root_events | X.PropertyChangeMask * windows
            )
            self._set_alarms(display, idle_times_s)
            display.sync()

    def takes(self, event: Any) -> bool:
        """Whether this event was meant for it."""
        is_alarm = bool(self._sync) and event.type == self._sync.first_event + 1
        is_property = event.type == X.PropertyNotify
        # Openbox goes on naming the last window after it has closed.
        is_window = event.type in _WINDOW_EVENTS and event.window != self._connection.root
        news = is_alarm or (is_property and event.atom in self._atoms)
        if not self._told and (news or (is_window and event.type != X.ConfigureNotify)):
            self._told = True
            self._connection.loop.call_soon(self._tell)
        return bool(is_alarm or is_property or is_window)

    def focus(self) -> Focus | None:
        if not self._atoms:
            return None
        active, state, fullscreen, _ = self._atoms
        # A window can go at any moment, and then the next event follows.
        with contextlib.suppress(DriverError), self._connection.requests() as display:
            number = next(iter(_numbers(self._connection.root, active)), 0)
            if not number or number == self._connection.root.id:
                return None
            window = display.create_resource_object("window", number)
            if self._window and self._window != window:
                self._window.change_attributes(event_mask=0, onerror=lambda *_: True)
            self._window = window
            window.change_attributes(event_mask=X.PropertyChangeMask | X.StructureNotifyMask)
            if window.get_attributes().map_state != X.IsViewable:
                return None
            names = window.get_property(Xatom.WM_CLASS, X.AnyPropertyType, 0, 256)
            text = names.value.decode(errors="replace") if names and names.format == 8 else ""
            return Focus(tuple(filter(None, text.split("\0"))), fullscreen in _numbers(window, state))
        return None

    def _tell(self) -> None:
        self._told = False
        self._on_change()

    def _set_alarms(self, display: Any, times_s: Collection[float]) -> None:
        self._sync = self._sync or (display.query_extension("SYNC") if times_s else None)
        if not self._sync:
            return
        to = {"display": display.display, "opcode": self._sync.major_opcode}
        _Initialize(**to, major=3, minor=1)
        while self._alarms:
            _DestroyAlarm(**to, alarm=self._alarms[-1])
            display.display.free_resource_id(self._alarms.pop())
        counter = _idle_counter(_ListSystemCounters(**to))
        for time_ms in (round(time_s * 1000) for time_s in times_s if counter):
            for test, limit_ms in ((_RISES_PAST, time_ms + _MARGIN_MS), (_FALLS_PAST, time_ms - _MARGIN_MS)):
                self._alarms.append(display.display.allocate_resource_id())
                fields = struct.pack("=8I", counter, 0, 0, limit_ms, test, 0, 0, 1)
                _CreateAlarm(**to, alarm=self._alarms[-1], mask=_ALARM_FIELDS, fields=fields)


def _numbers(window: Any, atom: int) -> list[int]:
    found = window.get_property(atom, X.AnyPropertyType, 0, 64)
    return list(found.value) if found and found.format == 32 else []


def _idle_counter(listing: Any) -> int | None:
    offset = 0
    for _ in range(listing.count):
        counter, length = struct.unpack_from("=I8xH", listing.counters, offset)
        if listing.counters[offset + 14 : offset + 14 + length] == b"IDLETIME":
            return int(counter)
        offset += (14 + length + 3) // 4 * 4
    return None
