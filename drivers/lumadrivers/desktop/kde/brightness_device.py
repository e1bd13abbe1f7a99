"""lumad as KWin's brightness device for one output. KDE's slider then moves nothing by itself."""

import base64
from collections.abc import Callable

from lumadrivers.backlight.safety import is_internal
from lumadrivers.desktop.kde import BRIGHTNESS_DEVICES
from lumadrivers.desktop.kde.devices import FULL, Device
from lumadrivers.desktop.wayland.connection import Remote
from lumadrivers.edid import BLOCK_BYTES

_OBSERVED_VERSION = 2
_LEAST_NITS, _WHITE_NITS = 5, 200  # that KWin reckons with when it dims in software


def software_share(place: float) -> float:
    """The light that is left at this share of the slider, or of the dimming."""
    return (_LEAST_NITS + (_WHITE_NITS - _LEAST_NITS) * place) / _WHITE_NITS


class BrightnessDevice:
    """KWin uses the first device that was offered for an output, and does not say which that is.

    It is ours if the output had no slider, if KWin asks us for a brightness, as it does at once on giving up
    its software dimming, or if PowerDevil has gone. `on_request` is called from the loop.
    """

    def __init__(self, device: Device, on_request: Callable[[], None]) -> None:
        self.in_use = False
        self.requested = 1.0  # share of the backlight
        self.falling = False  # the last request was under the one before it
        self._device = device
        self._on_request = on_request
        self._remote: Remote | None = None

    @property
    def offered(self) -> bool:
        return self._remote is not None

    @property
    def can_be_matched(self) -> bool:
        """KWin knows a monitor's device by the EDID. With none, it goes on dimming in software."""
        return is_internal(self._device.settings.name) or len(self._device.settings.edid) >= BLOCK_BYTES

    def offer(self) -> None:
        if self._remote or not self.can_be_matched:
            return
        connection, settings = self._device.connection, self._device.settings
        remote = self._remote = connection.shared(BRIGHTNESS_DEVICES, 2).make("create_brightness_control")
        self.in_use, self.requested = not settings.has_slider, 0.0
        remote.on(requested_brightness=self._requested).send("set_internal", is_internal(settings.name))
        remote.send("set_edid", base64.b64encode(settings.edid[:BLOCK_BYTES]).decode())
        remote.send("set_max_brightness", FULL)
        if connection.version(BRIGHTNESS_DEVICES) >= _OBSERVED_VERSION:
            remote.send("set_observed_brightness", settings.brightness)  # which keeps the slider where it is
        remote.send("commit")

    def withdraw(self) -> None:
        if self._remote:
            self._remote.send("destroy")
        self._remote, self.in_use = None, False

    def _requested(self, value: int) -> None:
        self.falling = value / FULL < self.requested
        self.in_use, self.requested = True, value / FULL
        self._device.connection.loop.call_soon(self._on_request)
