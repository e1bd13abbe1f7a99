"""Idleness, from Mutter's IdleMonitor: GNOME has no Wayland protocol for it."""

import contextlib
import math
from collections.abc import Callable, Collection

from jeepney import DBusAddress

from lumadrivers.errors import DriverError
from lumadrivers.session_bus import SessionBus, Signals

_NAME = "org.gnome.Mutter.IdleMonitor"
_MONITOR = DBusAddress("/org/gnome/Mutter/IdleMonitor/Core", _NAME, _NAME)
_MARGIN_MS = 20  # so that the idle time, when it is then asked for, is surely over the limit


class MutterIdle:
    def __init__(self, address: str) -> None:
        self._address = address
        self._bus = SessionBus(address)
        self._signals: Signals | None = None
        self._most_s = math.inf

    def idle_s(self) -> float:
        """While a film inhibits idleness, the time counts on and no watch fires: it then passes no limit."""
        return min(self._counted_s(), self._most_s)

    def watch(self, idle_times_s: Collection[float], on_change: Callable[[], None]) -> None:
        """Watches belong to the connection that made them, and end with it."""
        present_s = min(idle_times_s, default=math.inf) - 0.001

        def on_signal(member: str, _body: object) -> None:
            if member == "NameOwnerChanged":
                self.watch(idle_times_s, on_change)
            elif self._signals and self._counted_s() > present_s:
                self._most_s = math.inf
                self._signals.send(_MONITOR, "AddUserActiveWatch")
            else:
                self._most_s = present_s
            on_change()

        self.close()
        self._most_s = present_s
        if idle_times_s:
            self._signals = Signals(self._address, [_NAME], [], on_signal, directed=("WatchFired",))
            for time_s in idle_times_s:
                self._signals.send(_MONITOR, "AddIdleWatch", "t", round(time_s * 1000) + _MARGIN_MS)

    def close(self) -> None:
        if self._signals:
            self._signals.close()
            self._signals = None

    def _counted_s(self) -> float:
        with contextlib.suppress(DriverError):
            return float(self._bus.call(_MONITOR, "GetIdletime")[0] / 1000)
        return 0.0
