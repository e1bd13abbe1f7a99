"""What the layers of X11's desktops have in common."""

from dataclasses import replace

from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Controls, NoSlider, Requests
from lumadrivers.desktop.layer import Layer


class XDesktop(Layer):
    """Gives each output controls, whose requests pass through `requests`."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        self._controls: dict[tuple[str, Controls | None], NoSlider] = {}

    def requests(self, below: Requests) -> Requests:
        return below

    def tell_requests(self) -> None:
        for controls in list(self._controls.values()):
            if controls.listener:
                controls.listener.requests_changed()

    def outputs(self, below: list[Output]) -> list[Output]:
        keys = [(each.name, each.controls) for each in below]
        self._controls = {key: self._controls.get(key) or NoSlider(self.requests) for key in keys}
        for (_, lower), controls in self._controls.items():
            controls.below = lower
        return [replace(each, controls=self._controls[key]) for each, key in zip(below, keys, strict=True)]
