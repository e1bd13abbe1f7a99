"""A display's way to the desktop's own brightness controls. What they tell becomes an event."""

from collections.abc import Callable

from lumad.display.events import Event, Notice, SliderMoved
from lumad.display.state import Display
from lumadrivers.desktop.controls import Controls


class ControlsLine:
    def __init__(self, display: Display, send: Callable[[Event], None]) -> None:
        self.driver: Controls | None = None
        self._display, self._send = display, send

    def take(self, driver: Controls | None) -> bool:
        """Return whether the driver is another than before."""
        if driver is self.driver:
            return False
        if self.driver:
            self.driver.listen(None)
        self.driver = driver
        if driver:
            driver.listen(self)
        return True

    def slider_moved(self, share: float, for_all: bool = False) -> None:
        self._send(SliderMoved(share, True, for_all))

    def panel_slider_moved(self, share: float) -> None:
        if self._display.hardware.main_panel:
            self.slider_moved(share, for_all=True)

    def slider_followed_room(self, share: float) -> None:
        self._send(SliderMoved(share, by_user=False))

    def key_used(self, for_all: bool = False) -> None:
        self._send(Notice.DESKTOP_KEY_FOR_ALL if for_all else Notice.DESKTOP_KEY)

    def requests_changed(self) -> None:
        if self.driver:
            self._send(self.driver.requests)

    def ramp_changed(self) -> None:
        if not self._display.asleep:  # waking has a check of its own
            self._send(Notice.RAMP_DOUBTED)

    def backlight_reset(self) -> None:
        self._send(Notice.DESKTOP_RESETS_BACKLIGHT)

    def monitor_written(self, leads: bool) -> None:
        self._send(Notice.DESKTOP_STEPS_MONITOR if leads else Notice.DESKTOP_OVERWRITES_MONITOR)
