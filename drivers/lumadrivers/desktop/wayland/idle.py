"""How long the user has been away, by ext-idle-notify or its forerunner."""

from collections.abc import Callable, Collection
from functools import partial

from lumadrivers.desktop import DIMMER_IDLE_S, INPUT_GAP_MS, OnUser
from lumadrivers.desktop.wayland.connection import Connection, Remote

_NOTIFIER, _OLDER = "ext_idle_notifier_v1", "org_kde_kwin_idle"
_INPUT_VERSION = 2  # of the notifier, from which it can ignore idle inhibitors
_MOST_MS = 2**31 - 1


class IdleWatcher:
    """The time cannot be asked for: it is known from when the shortest of the watched times has passed."""

    def __init__(self, connection: Connection, on_return: Callable[[], None]) -> None:
        self._connection = connection
        self._on_return = on_return
        self._on_change: Callable[[], None] = lambda: None
        self._times_s: Collection[float] = ()
        self._notifications: dict[float, Remote] = {}
        self._passed_s: dict[float, float] = {}  # when each of the times was reached
        self._awaiting: OnUser | None = None
        self._next_input: Remote | None = None

    def idle_s(self) -> float:
        now_s = self._connection.loop.time()
        return max((time_s + (now_s - at_s) for time_s, at_s in self._passed_s.items()), default=0.0)

    def watch(self, times_s: Collection[float], on_change: Callable[[], None]) -> None:
        self._times_s, self._on_change = times_s, on_change
        self.subscribe()

    def await_user(self, tell: OnUser) -> None:
        """An older compositor says nothing while idleness is inhibited, so the user is then unknown."""
        self._end_wait()
        self._awaiting = tell
        self.subscribe()

    def subscribe(self) -> None:
        """A seat can come late, so this is called again when the globals change."""
        connection, wanted = self._connection, {DIMMER_IDLE_S, *self._times_s}
        if not (any(map(connection.version, (_NOTIFIER, _OLDER))) and connection.version("wl_seat")):
            return
        for time_s in self._notifications.keys() - wanted:
            self._notifications.pop(time_s).send("destroy")
            self._passed_s.pop(time_s, None)
        for time_s in wanted - self._notifications.keys():
            # These heed idle inhibitors, so a film does not count as absence.
            notification = self._notification(min(round(time_s * 1000), _MOST_MS))
            self._notifications[time_s] = notification.on(
                idled=partial(self._idled, time_s), resumed=partial(self._resumed, time_s)
            )
        if self._awaiting and not self._next_input:
            self._next_input = self._notification(INPUT_GAP_MS, input_only=True).on(
                idled=partial(self._on_user, False), resumed=partial(self._on_user, True)
            )

    def _notification(self, time_ms: int, input_only: bool = False) -> Remote:
        connection, seat = self._connection, self._connection.shared("wl_seat")
        if not (version := connection.version(_NOTIFIER)):
            return connection.shared(_OLDER).make("get_idle_timeout", seat, time_ms)
        kind = "input_idle" if input_only and version >= _INPUT_VERSION else "idle"
        return connection.shared(_NOTIFIER, _INPUT_VERSION).make(f"get_{kind}_notification", time_ms, seat)

    def _on_user(self, active: bool) -> None:
        if self._awaiting:
            self._connection.loop.call_soon(self._awaiting, active)
        if active:
            self._end_wait()

    def _end_wait(self) -> None:
        if self._next_input:
            self._next_input.send("destroy")
        self._awaiting = self._next_input = None

    def _idled(self, time_s: float) -> None:
        self._passed_s[time_s] = self._connection.loop.time()
        self._tell(time_s)

    def _resumed(self, time_s: float) -> None:
        self._passed_s.clear()
        self._tell(time_s)
        if time_s == DIMMER_IDLE_S:
            self._connection.loop.call_soon(self._on_return)

    def _tell(self, time_s: float) -> None:
        if time_s in self._times_s:
            self._connection.loop.call_soon(self._on_change)
