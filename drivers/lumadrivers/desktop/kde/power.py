"""Whether KWin has switched the screens off, by org_kde_kwin_dpms."""

from collections.abc import Callable, Collection
from functools import partial

from lumadrivers.desktop.wayland.connection import Connection, Remote
from lumadrivers.desktop.wayland.screen import Screen

_MANAGER = "org_kde_kwin_dpms_manager"
_ON = 0


class ScreenPower:
    """Calls `on_change` from the loop."""

    def __init__(self, connection: Connection, on_change: Callable[[], None]) -> None:
        self._connection = connection
        self._on_change = on_change
        self._remotes: dict[Screen, Remote] = {}
        self._off: set[Screen] = set()

    @property
    def all_off(self) -> bool:
        return bool(self._remotes) and self._off >= self._remotes.keys()

    def follow(self, screens: Collection[Screen]) -> None:
        for screen in self._remotes.keys() - screens:
            self._remotes.pop(screen).send("release")
            self._off.discard(screen)
        for screen in screens - self._remotes.keys():
            remote = self._connection.shared(_MANAGER).make("get", screen.output)
            self._remotes[screen] = remote.on(mode=partial(self._switched, screen))

    def _switched(self, screen: Screen, mode: int) -> None:
        before = self.all_off
        (self._off.discard if mode == _ON else self._off.add)(screen)
        if self.all_off != before:
            self._connection.loop.call_soon(self._on_change)
