"""The brightest pixel of an output, from one of KWin's screenshots. Only a band of it is ever held."""

import contextlib
import os
import select
import threading

import numpy as np
from jeepney import DBusAddress
from jeepney.bus import get_bus

from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import PATIENCE_S, plain
from lumadrivers.desktop import WHITE
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.desktop.kde.grant import Grant, GrantedSocket
from lumadrivers.errors import DriverError

_SCREENSHOTS = DBusAddress("/org/kde/KWin/ScreenShot2", KWIN_NAME, f"{KWIN_NAME}.ScreenShot2")
_ALPHA_LAST = (4, 5, 6, 16, 17, 18)  # QImage's formats of three bytes of colour and then another
_BAND_BYTES = 1 << 20


class CloseLook:
    """Its methods block, and may be called from any thread."""

    def __init__(self, grant: Grant, bus_address: str, output: str) -> None:
        self._grant = grant
        self._bus_address = bus_address
        self._output = output
        self._lock = threading.Lock()
        self._granted: GrantedSocket | None = None
        self._bus = BlockingConnection(bus_address, PATIENCE_S)

    def brightest(self) -> int:
        """Return the level of the brightest pixel, or white if that cannot be told."""
        with self._lock:
            try:
                return self._look()
            except (DriverError, OSError, ValueError, RuntimeError, KeyError):
                self._hang_up()
                return WHITE

    def close(self) -> None:
        with self._lock:
            self._hang_up()

    def _look(self) -> int:
        if not self._granted:
            self._granted = GrantedSocket(self._grant, get_bus(self._bus_address))
            self._bus.join(self._granted.socket)
        ours, theirs = os.pipe()
        with os.fdopen(ours, "rb", buffering=0) as pipe:
            with os.fdopen(theirs, "wb"):
                options = {"native-resolution": ("b", True)}
                about = plain(
                    *self._bus.call(_SCREENSHOTS, "CaptureScreen", "sa{sv}h", self._output, options, theirs)
                )
            if about["format"] not in _ALPHA_LAST or about["stride"] != 4 * about["width"]:
                return WHITE
            peak, rest, left = 0, b"", about["stride"] * about["height"]
            while left > 0:
                if not (select.select([pipe], [], [], PATIENCE_S)[0] and (fresh := pipe.read(_BAND_BYTES))):
                    return WHITE
                data, left = rest + fresh, left - len(fresh)
                words = np.frombuffer(data, "<u4", len(data) // 4)
                peak = max(peak, int((words & 0xFFFFFF).view(np.uint8).max(initial=0)))
                rest = data[4 * len(words) :]
            return peak

    def _hang_up(self) -> None:
        for part in (self._bus, self._granted):
            with contextlib.suppress(OSError):
                if part:
                    part.close()
        self._granted = None
