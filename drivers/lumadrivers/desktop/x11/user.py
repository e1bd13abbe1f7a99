"""What the user is doing, by events: the window manager's for the focus, and SYNC's alarms for idleness.

python-xlib has no SYNC module, so the few requests that are needed are defined here.
"""

import contextlib
import struct
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from Xlib import X, Xatom

from lumadrivers.desktop import INPUT_GAP_MS, Focus, OnUser
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.shortcut import SYNC, encode
from lumadrivers.errors import DriverError, Stalled

_INITIALIZE, _LIST_COUNTERS, _CREATE_ALARM, _CHANGE_ALARM, _DESTROY_ALARM = 0, 1, 8, 9, 11
_WINDOW_EVENTS = range(X.DestroyNotify, X.CirculateRequest)  # all that StructureNotifyMask brings
_ALARM_FIELDS = 0b111111  # counter, value type, value, test type, delta and events
_RISES_PAST, _FALLS_PAST, _IS_UNDER = 0, 1, 3  # an alarm of the last kind rings once, until it is changed
_MARGIN_MS = 20  # so that the idle time, when it is then asked for, is surely over the limit


class UserWatcher:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._on_change: Callable[[], None] = lambda: None
        self._atoms: list[int] = []
        self._window: Any = None  # whose properties are watched
        self._sync: Any = None
        self._counter: int | None = None  # of the idle time
        self._alarms: list[int] = []
        self._input_alarm = 0
        self._on_user: OnUser = lambda active: None
        self._told = False
        self._focus: Focus | None = None

    def watch(self, windows: bool, idle_times_s: Collection[float], on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        try:
            self._watch(windows, idle_times_s)
        except Stalled:
            self._connection.when_answering(partial(self.watch, windows, idle_times_s, on_change))
        except DriverError:  # the server is gone, which the connection reports
            pass

    def _watch(self, windows: bool, idle_times_s: Collection[float]) -> None:
        with self._connection.requests() as display:
            names = ("_NET_ACTIVE_WINDOW", "_NET_WM_STATE", "_NET_WM_STATE_FULLSCREEN", "WM_CLASS")
            self._atoms = [display.get_atom(name) for name in names * windows]
            self._connection.root.change_attributes(
                event_mask=X.StructureNotifyMask | X.PropertyChangeMask * windows
            )
            self._set_alarms(display, idle_times_s)
            display.sync()

    def await_user(self, tell: OnUser) -> None:
        self._on_user = tell
        try:
            with self._connection.requests() as display:
                if counter := self._find_counter(display):
                    request = _CHANGE_ALARM if self._input_alarm else _CREATE_ALARM
                    self._input_alarm = self._input_alarm or display.display.allocate_resource_id()
                    body = _alarm(self._input_alarm, counter, _IS_UNDER, INPUT_GAP_MS)
                    self._connection.loop.call_soon(tell, False)
                    self._connection.ask([encode(self._sync.major_opcode, request, body), SYNC])
        except Stalled:
            self._connection.when_answering(partial(self.await_user, tell))
        except DriverError:  # the server is gone, which the connection reports
            pass

    def takes(self, event: Any) -> bool:
        """Whether this event was meant for it."""
        is_alarm = bool(self._sync) and event.type == self._sync.first_event + 1
        if is_alarm and struct.unpack_from("=I", event.data) == (self._input_alarm,):
            self._connection.loop.call_soon(self._on_user, True)
            return True
        is_property = event.type == X.PropertyNotify
        # Openbox goes on naming the last window after it has closed.
        is_window = event.type in _WINDOW_EVENTS and event.window != self._connection.root
        news = is_alarm or (is_property and event.atom in self._atoms)
        if not self._told and (news or (is_window and event.type != X.ConfigureNotify)):
            self._told = True
            self._connection.loop.call_soon(self._tell)
        return bool(is_alarm or is_property or is_window)

    def focus(self) -> Focus | None:
        try:
            self._focus = self._find_focus()
        except Stalled:
            self._connection.when_answering(self._tell)
        except DriverError:  # a window can go at any moment, and then the next event follows
            self._focus = None
        return self._focus

    def places(self) -> list[Area]:
        """Where the focused window is, if there is one, and then the pointer."""
        root, found = self._connection.root, []
        # The window may just have gone.
        with contextlib.suppress(DriverError), self._connection.requests() as display:
            if (window := self._active_window(display)) and not _is_desktop(display, window):
                size, corner = window.get_geometry(), root.translate_coords(window, 0, 0)
                found.append(Area(corner.x, corner.y, size.width, size.height))
        with self._connection.requests():
            pointer = root.query_pointer()
        return [*found, Area(pointer.root_x, pointer.root_y, 1, 1)]

    def _active_window(self, display: Any) -> Any:
        root = self._connection.root
        number = next(iter(_numbers(root, display.get_atom("_NET_ACTIVE_WINDOW"))), 0)
        window = display.create_resource_object("window", number) if number not in (0, root.id) else None
        return window if window and window.get_attributes().map_state == X.IsViewable else None

    def _find_focus(self) -> Focus | None:
        if not self._atoms:
            return None
        active, state, fullscreen, _ = self._atoms
        with self._connection.requests() as display:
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

    def _tell(self) -> None:
        self._told = False
        self._on_change()

    def _set_alarms(self, display: Any, times_s: Collection[float]) -> None:
        if not ((times_s or self._alarms) and (counter := self._find_counter(display))):
            return
        opcode, ids = self._sync.major_opcode, display.display
        requests = [encode(opcode, _DESTROY_ALARM, struct.pack("=I", alarm)) for alarm in self._alarms]
        while self._alarms:
            ids.free_resource_id(self._alarms.pop())
        for time_ms in (round(time_s * 1000) for time_s in times_s):
            for test, limit_ms in ((_RISES_PAST, time_ms + _MARGIN_MS), (_FALLS_PAST, time_ms - _MARGIN_MS)):
                self._alarms.append(alarm := ids.allocate_resource_id())
                requests.append(encode(opcode, _CREATE_ALARM, _alarm(alarm, counter, test, limit_ms)))
        self._connection.ask([*requests, SYNC])

    def _find_counter(self, display: Any) -> int | None:
        self._sync = self._sync or display.query_extension("SYNC")
        if self._sync and not self._counter:
            opcode = self._sync.major_opcode
            self._connection.ask([encode(opcode, _INITIALIZE, bytes((3, 1)))])  # version 3.1
            self._counter = _idle_counter(self._connection.ask([encode(opcode, _LIST_COUNTERS)]))
        return self._counter


def _alarm(alarm: int, counter: int, test: int, limit_ms: int) -> bytes:
    return struct.pack("=10I", alarm, _ALARM_FIELDS, counter, 0, 0, limit_ms, test, 0, 0, 1)


def _numbers(window: Any, atom: int) -> list[int]:
    found = window.get_property(atom, X.AnyPropertyType, 0, 64)
    return list(found.value) if found and found.format == 32 else []


def _is_desktop(display: Any, window: Any) -> bool:
    """The window with a desktop's icons takes the focus, and spans all outputs."""
    kinds = _numbers(window, display.get_atom("_NET_WM_WINDOW_TYPE"))
    return display.get_atom("_NET_WM_WINDOW_TYPE_DESKTOP") in kinds


def _idle_counter(listing: memoryview) -> int | None:
    (count,), offset = struct.unpack_from("=8xI", listing), 32
    for _ in range(count):
        counter, length = struct.unpack_from("=I8xH", listing, offset)
        if bytes(listing[offset + 14 : offset + 14 + length]) == b"IDLETIME":
            return int(counter)
        offset += (14 + length + 3) // 4 * 4
    return None
