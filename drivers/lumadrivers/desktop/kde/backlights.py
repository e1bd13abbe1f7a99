"""The backlights that go through KWin's settings for an output. Each call is made on a worker."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from lumadrivers.backlight import SDR_WHITE, THROUGH_DESKTOP, Backlight, Peekable, Reading
from lumadrivers.desktop.kde.devices import FULL, Device
from lumadrivers.desktop.kde.powerdevil import MONITOR_LAG_S
from lumadrivers.desktop.on_loop import on_loop
from lumadrivers.errors import DriverError, NoAnswer

_MONITOR = Reading(None, 100)  # nearly all have so many steps, and the ramp trims between them
_FADE_S = 0.7  # that KWin takes on the way to a new value
_FLOOR_NITS = 5  # of SDR white, with the slider at its bottom


def device_name(output: str) -> str:
    return f"KWin's slider for {output}:"  # with an end, so that DP-1 is no part of DP-10


class ThroughPowerDevil:
    """PowerDevil is KWin's brightness device. KWin's slider is the one way to it that names the connector."""

    control = THROUGH_DESKTOP

    def __init__(self, device: Device, panel: Backlight | None, dimmed_too: bool) -> None:
        """`panel` is a laptop's own backlight, which is only read. `dimmed_too` if idle dimming moves it."""
        self.device = f"{device_name(device.settings.name)} PowerDevil"
        self.wears = panel is None
        self._device = device
        self._panel = panel
        self._dimmed_too = dimmed_too

    def read(self) -> Reading:
        settings, reading = self._device.settings, self._panel.read() if self._panel else _MONITOR
        share = settings.brightness / FULL * (settings.dimming / FULL if self._dimmed_too else 1)
        return replace(reading, code=max(round(share * reading.max_code), reading.least_code))

    def write(self, code: int) -> int:
        _configure(self._device, brightness=round(FULL * code / self.read().max_code))
        time.sleep(_FADE_S + MONITOR_LAG_S * self.wears)
        return self.read().code or 0


class SdrWhite:
    """In HDR: the cd/m² that KWin gives to the white of ordinary windows, less their floor.

    They follow the slider up to the user's SDR brightness, which is raised only for a wish above it.
    """

    control = SDR_WHITE
    wears = True  # each change rewrites KWin's settings file, and KWin fades it

    def __init__(self, device: Device, panel: Backlight | None) -> None:
        """`panel` is a laptop's own backlight, if it is ours to drive. HDR needs it at full."""
        self._most_nits = max(device.settings.most_nits, device.settings.sdr_brightness, 2 * _FLOOR_NITS)
        self.device = f"{device_name(device.settings.name)} SDR white up to {self._most_nits}"
        self._device = device
        self._panel = panel

    def read(self) -> Reading:
        settings, max_code = self._device.settings, self._most_nits - _FLOOR_NITS
        code = (settings.sdr_brightness - _FLOOR_NITS) * settings.brightness * settings.dimming / FULL**2
        known = self._panel_top() is None  # or else a write is due
        return Reading(
            min(round(code), max_code) if known else None, max_code, nits=(_FLOOR_NITS, self._most_nits)
        )

    def write(self, code: int) -> int:
        span = max(self._device.settings.sdr_brightness - _FLOOR_NITS, code, 1)
        # An older KWin does not draw the last step of its fade, until the SDR brightness changes.
        nudge = int(not self._device.is_recent)
        _configure(
            self._device, sdr_brightness=span + _FLOOR_NITS + nudge, brightness=round(FULL * code / span)
        )
        if nudge:
            time.sleep(_FADE_S)
            _configure(self._device, sdr_brightness=span + _FLOOR_NITS)
        if self._panel and (top := self._panel_top()):
            self._panel.write(top)
        return code

    def _panel_top(self) -> int | None:
        """Its highest code, if it stands under that."""
        with contextlib.suppress(DriverError):
            if self._panel and (reading := self._panel.read()).code != reading.max_code:
                return reading.max_code
        return None


class PanelWithHeadroom:
    """KWin shows HDR pictures on a laptop's SDR panel by dimming all else, and asks for more backlight.

    `headroom` gives that factor. The codes stand for the white of ordinary windows, whatever it is.
    """

    def __init__(self, inner: Backlight, headroom: Callable[[], float]) -> None:
        self.control, self.device, self.wears = inner.control, inner.device, inner.wears
        self._inner = inner
        self._headroom = headroom
        self._max_code = 0

    def read(self) -> Reading:
        reading = self._inner.read()
        self._max_code = reading.max_code
        return replace(reading, code=self._without(reading.code))

    def peek(self) -> int | None:
        return self._without(self._inner.peek()) if isinstance(self._inner, Peekable) else None

    def write(self, code: int) -> int:
        standing = self._inner.write(min(round(code * self._headroom()), self._max_code or code))
        return self._without(standing) or code

    def _without(self, code: int | None) -> int | None:
        return code and max(round(code / self._headroom()), 1)


def _configure(device: Device, **changes: int) -> None:
    async def configure() -> str:
        failure: asyncio.Future[str] = device.connection.loop.create_future()
        device.configure(failure.set_result, **changes)
        return await failure

    if failure := on_loop(device.connection.loop, configure()):
        raise NoAnswer(f"KWin refused the brightness: {failure}")
