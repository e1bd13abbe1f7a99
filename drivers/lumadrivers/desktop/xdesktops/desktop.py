"""What the layers of X11's desktops have in common."""

from collections.abc import Callable
from dataclasses import replace

from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Controls, Listener, Requests
from lumadrivers.desktop.layer import Layer


class XControls:
    """Those of one output. No desktop of X11 has a slider that lumad can move, so they only make requests."""

    def __init__(self, amend: Callable[[Requests], Requests]) -> None:
        self.listener: Listener | None = None
        self.below: Controls | None = None  # of another desktop's program that runs beside this one
        self._amend = amend

    @property
    def requests(self) -> Requests:
        return self._amend(self.below.requests if self.below else Requests())

    def listen(self, listener: Listener | None) -> None:
        self.listener = listener
        if self.below:
            self.below.listen(listener)

    def show(self, share: float, backlight_share: float) -> None: ...

    def give_back(self) -> None: ...


class XDesktop(Layer):
    """Gives each output controls, whose requests pass through `requests`."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        self._controls: dict[tuple[str, Controls | None], XControls] = {}

    def requests(self, below: Requests) -> Requests:
        return below

    def tell_requests(self) -> None:
        for controls in list(self._controls.values()):
            if controls.listener:
                controls.listener.requests_changed()

    def outputs(self, below: list[Output]) -> list[Output]:
        keys = [(each.name, each.controls) for each in below]
        self._controls = {key: self._controls.get(key) or XControls(self.requests) for key in keys}
        for (_, lower), controls in self._controls.items():
            controls.below = lower
        return [replace(each, controls=self._controls[key]) for each, key in zip(below, keys, strict=True)]
