"""COSMIC's settings daemon, as its source behaves: the keys, the slider, and its echo of the panel."""

import threading

from rig.services.stand_in import StandIn, path_of

NAME = "com.system76.CosmicSettingsDaemon"
_SLOWNESS_S = 1.0  # it lists the monitors and asks for their capabilities before it writes


class SettingsDaemon(StandIn):
    """`monitors` are in udev's order. `panel` has 1000 codes."""

    def __init__(self, session, monitors, panel=None):
        super().__init__(session.bus.address, NAME, {(NAME, "DisplayBrightness"): ("i", -1)})
        self.writing = None
        self._monitors, self._panel = monitors, panel

    def press_up(self):
        """To the next twentieth of the range. The signal does not wait for the monitors."""
        most = 1000 if self._panel else 100
        before = (self._panel or self._monitors[0]).code
        code = min((before * 20 // most + 1) * most // 20, most)
        if self._panel:
            self._panel.set(code)
        self.writing = threading.Timer(_SLOWNESS_S, self._write, [code * 100 // most])
        self.writing.start()
        self.tell_of_brightness()

    def tell_of_brightness(self):
        """It also does so at each of udev's events for the panel, whoever wrote to it."""
        self.change(path_of(NAME), NAME, "DisplayBrightness", (self._panel or self._monitors[0]).code)

    def _write(self, percent):
        for monitor in self._monitors:
            monitor.set(code=percent)
