"""Asks a compositor whether it would blank the screen, as swayidle does."""

from pywayland.client import Display
from pywayland.protocol.ext_idle_notify_v1 import ExtIdleNotifierV1
from pywayland.protocol.wayland import WlSeat

_IDLE_MS = 300


class IdleWatch:
    def __init__(self, session):
        self._display = Display(str(session.folder / session.environment["WAYLAND_DISPLAY"]))
        self._display.connect()
        self._registry, numbers, self._idle = self._display.get_registry(), {}, False
        self._registry.dispatcher["global"] = lambda _, number, name, _version: numbers.update({name: number})
        self._display.roundtrip()
        self._bound = [
            self._registry.bind(numbers[each.name], each, 1) for each in (ExtIdleNotifierV1, WlSeat)
        ]
        self._news = self._bound[0].get_idle_notification(_IDLE_MS, self._bound[1])
        self._news.dispatcher["idled"] = lambda _: setattr(self, "_idle", True)
        self._news.dispatcher["resumed"] = lambda _: setattr(self, "_idle", False)

    def would_blank(self):
        self._display.roundtrip()
        return self._idle

    def close(self):
        self._display.disconnect()
