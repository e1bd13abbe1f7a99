"""A meter on the screen: the patch comes from the desktop, and the light from the simulated monitor."""

import contextlib
import socket
import sys
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
from pytest import approx
from Xlib import X

from rig import oracles
from rig.common import eventually_passes
from rig.hardware import true_panel
from rig.screens.xserver import connect


class Meter:
    """Serves the stand-in spotread, which it puts first on the session's PATH.

    A subclass gives the `patch` under the meter, and the `_ramp` that it goes through.
    """

    def __init__(self, session, monitor):
        self.readings = 0
        self.mishaps = {}  # by the reading's number: a factor, a word that the stand-in knows, or a function
        self.ageing = 1.0
        self.place = (0.5, 0.5)  # as shares of the screen's width and height
        self.monitor = monitor
        self._noise = np.random.default_rng(7)
        program = session.folder / "bin" / "spotread"
        program.parent.mkdir()
        program.write_text(
            f'#!/bin/sh\nexec "{sys.executable}" -I "{Path(__file__).with_name("spotread.py")}" "$@"\n'
        )
        program.chmod(0o755)
        self._socket = socket.create_server(str(session.folder / "light"), family=socket.AF_UNIX)
        session.environment["PATH"] = f"{program.parent}:{session.environment['PATH']}"
        session.environment["SPOTREAD_LIGHT"] = str(session.folder / "light")
        threading.Thread(target=self._serve, daemon=True).start()

    def true_xyz(self, colour):
        drives = [
            np.interp(level / 255, np.linspace(0, 1, len(row)), row) / 65535
            for row, level in zip(self._ramp(), colour, strict=True)
        ]
        return self.ageing * true_panel.xyz(self.monitor.code / 100, drives)

    def read(self):
        """With 0.1 % of noise."""
        self.readings += 1
        return (
            true_panel.share_at(*self.place)
            * self.true_xyz(self.patch())
            * (1 + self._noise.normal(0, 0.001, 3))
        )

    def close(self):
        self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _answer(self):
        xyz, mishap = self.read(), self.mishaps.get(self.readings, 1)
        if callable(mishap):  # something happens while the meter is busy
            mishap, _ = 1, mishap()
        if mishap == "expired":  # the reading is good, and a calibration is due after it
            return " ".join([*map(str, xyz.tolist()), mishap])
        return mishap if isinstance(mishap, str) else " ".join(map(str, (xyz * mishap).tolist()))

    def _serve(self):
        with contextlib.suppress(OSError):
            while True:
                connection, _ = self._socket.accept()
                with connection, connection.makefile() as questions, contextlib.suppress(ConnectionError):
                    for _ in questions:
                        connection.sendall(f"{self._answer()}\n".encode())


class XMeter(Meter):
    def __init__(self, session, server, monitor):
        self._display = connect(server.name)
        self._crtc = server.output()[1].crtc
        self._lock = threading.Lock()
        super().__init__(session, monitor)

    def patch(self, *pixel):
        x, y = pixel or (round(640 * self.place[0]), round(360 * self.place[1]))
        with self._lock:
            return list(self._display.screen().root.get_image(x, y, 1, 1, X.ZPixmap, 0xFFFFFF).data[2::-1])

    def close(self):
        super().close()
        self._display.close()

    def _ramp(self):
        with self._lock:
            ramp = self._display.xrandr_get_crtc_gamma(self._crtc)
        return ramp.red, ramp.green, ramp.blue


class CardMeter(Meter):
    """Sees what goes down one cable of the simulated card."""

    def __init__(self, session, card, connector, monitor):
        self._card, self._connector = card, connector
        super().__init__(session, monitor)

    def patch(self):
        frame = self._card.frame(self._connector)
        return frame[round(frame.shape[0] * self.place[1]), round(frame.shape[1] * self.place[0])]

    def _ramp(self):
        return self._card.table(self._connector) * 65535


def holds_the_gsdf(session, meter):
    def check(nits):
        greys = [meter.true_xyz([level] * 3)[1] for level in range(0, 256, 15)]
        assert greys[-1] == approx(nits, rel=0.01)
        assert oracles.worst_gsdf_error(greys) <= 0.05
        print(nits, greys[-1], oracles.worst_gsdf_error(greys))

    session.ctl("set-curve", "gsdf")
    for nits in (120, 250, 400):
        session.ctl("set-max", str(nits), "--wait")
        # A compositor confirms a table a frame before the card has it.
        eventually_passes(partial(check, nits), 1)


class Sensor(threading.Thread):
    """Keeps a file at the reading of a sensor on this monitor's backlight."""

    def __init__(self, path, monitor):
        super().__init__(daemon=True)
        self.path, self.monitor, self.ageing, self.running = path, monitor, 1.0, True
        self.start()

    def run(self):
        while self.running:
            value = true_panel.sensor_value(self.monitor.code / 100, self.ageing)
            with contextlib.suppress(FileNotFoundError):  # the session has ended
                self.path.with_suffix(".new").write_text(f"{value:.0f}\n")
                self.path.with_suffix(".new").replace(self.path)
            time.sleep(0.05)

    def close(self):
        self.running = False
        self.join()
