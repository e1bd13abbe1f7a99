"""The backlights that go through GNOME, or within its limits. Each has a connection for its own worker."""

import math
import time
from dataclasses import replace

from jeepney import DBusAddress

from lumadrivers.backlight import SDR_WHITE, Backlight, Peekable, Reading
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import plain
from lumadrivers.desktop.gnome import mutter
from lumadrivers.errors import NoAnswer

GSD_NAME = "org.gnome.SettingsDaemon.Power"
GSD_SCREEN = DBusAddress("/org/gnome/SettingsDaemon/Power", GSD_NAME, f"{GSD_NAME}.Screen")

_GSD_TRIES, _GSD_PATIENCE_S, _GSD_LOOK_S = 2, 0.5, 0.01
_REFERENCE_NITS = 203  # SDR white in an HDR signal, at 100 %: ITU-R BT.2408
_LEAST_PERCENT, _MOST_PERCENT = 10, 210
_SURE_CHANGE = 1.25  # what is in force can be a tenth from what was last set


class PanelBacklight:
    """A laptop's backlight, kept over the lowest code that GNOME knows: a hundredth of the range."""

    def __init__(self, inner: Backlight) -> None:
        self.control, self.device, self.wears = inner.control, inner.device, inner.wears
        self._inner = inner

    def read(self) -> Reading:
        reading = self._inner.read()
        return replace(reading, least_code=max(reading.least_code, reading.max_code // 100))

    def peek(self) -> int | None:
        return self._inner.peek() if isinstance(self._inner, Peekable) else None

    def write(self, code: int) -> int:
        return self._inner.write(code)


class GsdBacklight(PanelBacklight):
    """The backlight under GNOME 48's automatic brightness, where gsd-power undoes any write but its own."""

    def __init__(self, inner: Backlight, address: str) -> None:
        super().__init__(inner)
        self._bus = BlockingConnection(address)

    def write(self, code: int) -> int:
        reading = self.read()
        step = (reading.max_code - reading.least_code) / 100
        percent = min(max(math.ceil((code - reading.least_code) / step), 0), 100)
        for _ in range(_GSD_TRIES):  # its sensor can come between
            self._bus.set_property(GSD_SCREEN, "Brightness", "i", percent)
            deadline_s = time.monotonic() + _GSD_PATIENCE_S
            while time.monotonic() < deadline_s:
                if abs((found := self.read().code or 0) - reading.least_code - percent * step) <= 1:
                    return found
                time.sleep(_GSD_LOOK_S)
        return self.read().code or 0


class SdrWhite:
    """In HDR: the luminance that Mutter gives to the white of ordinary windows, in whole percent.

    GNOME 48 has it as a setting, and later ones as a backlight. Mutter ignores a change of under a tenth.
    """

    control = SDR_WHITE
    wears = True  # a fade would be lost, and on GNOME 48 each change is a write to the disk

    def __init__(self, output: str, address: str) -> None:
        self.device = sdr_white_device(output)
        self._output = output
        self._bus = BlockingConnection(address)

    def read(self) -> Reading:
        percent = min(max(self._find()[0], _LEAST_PERCENT), _MOST_PERCENT)
        nits = _REFERENCE_NITS * _LEAST_PERCENT / 100, _REFERENCE_NITS * _MOST_PERCENT / 100
        return Reading(percent - _LEAST_PERCENT, _MOST_PERCENT - _LEAST_PERCENT, nits=nits)

    def write(self, code: int) -> int:
        """A small change goes by way of a large one, which is a dip unless there is no room for that."""
        (present, serial), percent = self._find(), code + _LEAST_PERCENT
        low, high = sorted((present, percent))
        if high < low * _SURE_CHANGE:
            dip = math.floor(low / _SURE_CHANGE)
            self._set(dip if dip >= _LEAST_PERCENT else math.ceil(high * _SURE_CHANGE), serial)
        self._set(percent, serial)
        return code

    def _set(self, percent: int, serial: int | None) -> None:
        if serial is None:
            self._bus.call(mutter.CONFIG, "SetLuminance", "sud", self._output, mutter.HDR_MODE, percent)
        else:
            self._bus.call(mutter.CONFIG, "SetBacklight", "usi", serial, self._output, percent)

    def _find(self) -> tuple[int, int | None]:
        """The percent, and the serial that a write needs where it is a backlight."""
        properties = self._bus.properties(mutter.CONFIG)
        for entry in map(plain, properties.get("Luminance", ())):
            if (entry["connector"], entry["color-mode"]) == (self._output, mutter.HDR_MODE):
                return round(entry["luminance"]), None
        backlight = mutter.backlights(properties).get(self._output, {})
        if (backlight.get("min"), backlight.get("max")) != (_LEAST_PERCENT, _MOST_PERCENT):
            raise NoAnswer("Mutter offers no SDR white for this output")
        return backlight["value"], properties["Backlight"][0]


def sdr_white_device(output: str) -> str:
    return f"Mutter's SDR white ({output})"
