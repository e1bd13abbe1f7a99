"""Monitors side by side on a real X server. Each has its own ramp, and its light is read on its own side."""

import numpy as np
from Xlib import X

from lumadrivers.sim.edid import make_edid
from rig.screens.xserver import XServer

WIDTH, HEIGHT = 640, 480


class Row:
    def __init__(self, session):
        self.session, self.server = session, XServer.dummy(session.folder)
        self.devices, self._outputs = {}, {}
        self._config = ""
        session.use(self.server)
        self.server.paint(255)

    def add(self, connector, name="Simulated", declared=True, **monitor):
        """A DDC/CI monitor of 40 to 400 cd/m² by default, or on eDP-1 a laptop's panel of 5 to 300."""
        number = len(self.devices)
        if connector == "eDP-1":
            edid, ends = make_edid(name=name, maker="AUO"), (5, 300)
            self.devices[connector] = self.session.devices.add_laptop(edid)
        else:
            edid = monitor.setdefault("edid", make_edid(name=name, serial=f"S{number}"))
            ends = monitor.get("low_nits", 40), monitor.get("high_nits", 400)
            self.devices[connector] = self.session.devices.add_monitor(connector, bus=4 + number, **monitor)
        self._outputs[connector] = f"DUMMY{number}"
        self.server.place(f"DUMMY{number}", WIDTH * number, edid)
        if declared:
            self._config += '[display."{}"]\nmin_luminance = {}\nmax_luminance = {}\n'.format(
                connector, *ends
            )
            self.configure()
        return self.devices[connector]

    def configure(self, text=""):
        self.session.configure(text + self._config)

    def left_of(self, connector):
        return WIDTH * list(self.devices).index(connector)

    def paint(self, connector, level):
        self.server.paint(level, (self.left_of(connector), 0, WIDTH, HEIGHT))

    def pixel(self, connector, x=WIDTH // 2, y=HEIGHT // 2):
        image = self.server.root.get_image(self.left_of(connector) + x, y, 1, 1, X.ZPixmap, 0xFFFFFFFF)
        return list(image.data.encode() if isinstance(image.data, str) else image.data)[2::-1]

    def light(self, connector, colour=(255, 255, 255)):
        """Of white, or of this colour."""
        ramp = self.server.ramp(self._outputs[connector]) / 65535
        steps = np.linspace(0, 255, ramp.shape[1])
        drive = [float(np.interp(level, steps, row)) for level, row in zip(colour, ramp, strict=True)]
        return self.devices[connector].light_nits(drive)

    def centre(self, connector):
        return self.light(connector, self.pixel(connector))

    def close(self):
        self.server.close()
