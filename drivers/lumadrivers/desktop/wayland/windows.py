"""Which window has the keyboard, by wlr-foreign-toplevel."""

from array import array
from collections.abc import Callable
from dataclasses import replace

from lumadrivers.desktop import Focus
from lumadrivers.desktop.wayland.connection import Connection, Remote

MANAGER = "zwlr_foreign_toplevel_manager_v1"
ACTIVATED, _FULLSCREEN = 2, 3


def stop(manager: Remote) -> None:
    manager.on(toplevel=lambda window: window.send("destroy"), finished=manager.forget).send("stop")


class WindowWatcher:
    """Listens only while it is asked to, as each new title of any window is an event."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._on_change: Callable[[], None] = lambda: None
        self._wanted = False
        self._manager: Remote | None = None
        self._windows: set[Remote] = set()
        self._active: dict[Remote, Focus] = {}  # the latest last; each seat can have one

    def focus(self) -> Focus | None:
        return next(reversed(self._active.values()), None)

    def watch(self, wanted: bool, on_change: Callable[[], None]) -> None:
        self._wanted, self._on_change = wanted, on_change
        self.subscribe()

    def subscribe(self) -> None:
        """The globals come after the first `watch`, so this is called again when they have."""
        if self._wanted and self._manager is None and self._connection.version(MANAGER):
            manager = self._manager = self._connection.first(MANAGER, 2)
            manager.on(toplevel=self._opened, finished=manager.forget)
        elif self._manager and not self._wanted:
            stop(self._manager)
            self._manager = None
            self._active.clear()
            while self._windows:
                self._windows.pop().send("destroy")

    def _opened(self, window: Remote) -> None:
        described, active = Focus((), False), False

        def named(app_id: str) -> None:
            nonlocal described
            described = replace(described, names=(app_id,) if app_id else ())

        def changed(packed: bytes) -> None:
            nonlocal described, active
            states = array("I", packed)
            described, active = replace(described, fullscreen=_FULLSCREEN in states), ACTIVATED in states

        def closed() -> None:
            self._windows.discard(window)
            window.send("destroy")
            self._note(window, None)

        self._windows.add(window)
        window.on(app_id=named, state=changed, closed=closed)
        window.on(done=lambda: self._note(window, described if active else None))

    def _note(self, window: Remote, focus: Focus | None) -> None:
        before = self.focus()
        if focus:
            self._active[window] = focus
        else:
            self._active.pop(window, None)
        if self.focus() != before:
            self._connection.loop.call_soon(self._on_change)
