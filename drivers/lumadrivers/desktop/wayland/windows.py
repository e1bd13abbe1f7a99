"""The windows, and which has the keyboard, by wlr-foreign-toplevel."""

from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from lumadrivers.desktop import Focus
from lumadrivers.desktop.wayland.connection import Connection, Remote
from lumadrivers.desktop.windows import Stack, Window, distinct

MANAGER = "zwlr_foreign_toplevel_manager_v1"
_MAXIMISED, _MINIMISED, ACTIVATED, _FULLSCREEN = range(4)


def stop(manager: Remote) -> None:
    manager.on(toplevel=lambda window: window.send("destroy"), finished=manager.forget).send("stop")


@dataclass(frozen=True)
class _Toplevel:
    app_id: str = ""
    states: frozenset[int] = frozenset()
    outputs: frozenset[int] = frozenset()  # the ids of wl_outputs


class WindowWatcher:
    """Listens only while it is asked to, as each new title of any window is an event."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._on_focus: Callable[[], None] | None = None
        self._on_windows: Callable[[], None] | None = None
        self._manager: Remote | None = None
        self._listed = False  # the compositor has told of the windows that were there
        self._windows: dict[Remote, _Toplevel] = {}  # the last to get the keyboard comes last

    def focus(self) -> Focus | None:
        """Each seat can have one."""
        found = next((each for each in reversed(self._windows.values()) if ACTIVATED in each.states), None)
        return Focus(distinct([found.app_id]), _FULLSCREEN in found.states) if found else None

    def windows(self, output_names: Mapping[int, str]) -> Stack | None:
        """Nothing tells of the stack, or of workspaces. But a film is gone once its output has other work."""
        stack, used = [], frozenset[str]()
        for each in reversed(self._windows.values()):
            shown = each.outputs & output_names.keys() if _MINIMISED not in each.states else ()
            outputs = frozenset(output_names[number] for number in shown)
            focused, fullscreen, maximised = (s in each.states for s in (ACTIVATED, _FULLSCREEN, _MAXIMISED))
            outputs -= used if fullscreen else set()
            stack.append(Window(distinct([each.app_id]), outputs, focused, fullscreen, maximised))
            used |= outputs
        return stack[::-1] if self._listed else None

    def watch_focus(self, on_change: Callable[[], None] | None) -> None:
        self._on_focus = on_change
        self.subscribe()

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        self._on_windows = on_change
        self.subscribe()

    def subscribe(self) -> None:
        """The globals come after the first watch, so this is called again when they have."""
        wanted = self._on_focus or self._on_windows
        if wanted and self._manager is None and self._connection.version(MANAGER):
            manager = self._manager = self._connection.first(MANAGER, 2)
            manager.on(toplevel=self._opened, finished=manager.forget)
            self._connection.when_answered(self._on_listed)
        elif self._manager and not wanted:
            stop(self._manager)
            self._manager, self._listed = None, False
            while self._windows:
                self._windows.popitem()[0].send("destroy")

    def _on_listed(self) -> None:
        self._listed = self._manager is not None
        self._tell(self._on_windows)

    def _opened(self, window: Remote) -> None:
        told = _Toplevel()

        def change(**fields: object) -> None:
            nonlocal told
            told = replace(told, **fields)  # type: ignore[arg-type]

        def closed() -> None:
            window.send("destroy")
            self._note(window, None)

        self._windows = {window: told, **self._windows}
        window.on(
            app_id=lambda name: change(app_id=name),
            state=lambda packed: change(states=frozenset(array("I", packed))),
            output_enter=lambda output: change(outputs=told.outputs | {output}),
            output_leave=lambda output: change(outputs=told.outputs - {output}),
            done=lambda: self._note(window, told),
            closed=closed,
        )

    def _note(self, window: Remote, told: _Toplevel | None) -> None:
        if told == self._windows[window]:
            return
        focus = self.focus()
        if told is None or ACTIVATED in told.states:
            del self._windows[window]
        if told:
            self._windows[window] = told
        self._tell(self._on_windows)
        if self.focus() != focus:
            self._tell(self._on_focus)

    def _tell(self, listener: Callable[[], None] | None) -> None:
        if listener:
            self._connection.loop.call_soon(listener)
