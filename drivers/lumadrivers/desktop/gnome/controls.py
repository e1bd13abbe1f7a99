"""GNOME's slider, keys, idle dimming, automatic brightness and Night Light, for one output."""

from collections.abc import Callable

from lumadrivers.desktop.controls import Listener, Requests
from lumadrivers.desktop.gnome.extension import Extension


class GnomeControls:
    def __init__(self, extension: Extension, output: str, requests: Callable[[], Requests]) -> None:
        self.listener: Listener | None = None
        self._extension = extension
        self._output = output
        self._requests = requests

    @property
    def requests(self) -> Requests:
        return self._requests()

    def listen(self, listener: Listener | None) -> None:
        self.listener = listener

    def show(self, share: float, backlight_share: float) -> None:
        self._extension.send(
            "ShowCeiling", "sddu", self._output, share, backlight_share, self._extension.moves_heard
        )

    def give_back(self) -> None:
        self._extension.send("GiveBack", "s", self._output)
