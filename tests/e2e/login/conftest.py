import pytest
from pytest import approx

from rig.common import eventually
from rig.screens.xserver import XServer, own_display


class Seat:
    """A laptop of 5 to 300 cd/m² or a monitor of 40 to 400 under X. logind hands out its backlight."""

    def __init__(self, session, logind, closing):
        self.session, self.logind, self._closing = session, logind, closing
        self.server = None

    def add_panel(self):
        self.logind.backlights["intel_backlight"] = panel = self.session.devices.add_laptop()
        return panel

    def add_monitor(self, ramp=True):
        """Only with no ramp does a dark picture lower its backlight at once."""
        section = '[display."HDMI-A-1"]\nmin_luminance = 40\nmax_luminance = 400\n'
        self.session.configure(section + ("" if ramp else "ramp = false\n"))
        self.logind.monitors.append(self.session.devices.add_monitor())
        return self.logind.monitors[-1]

    def start_x(self, level=255):
        self.server = self._closing(XServer.xvfb(own_display()))
        self.server.paint(level)
        self.session.use(self.server)

    def end_x(self):
        self.server.process.terminate()
        self.server.process.wait()

    def comes_to(self, device, nits):
        eventually(lambda: device.light_nits(self.server.white_drive()) == approx(nits, rel=0.01))

    def dim(self, device, *commands):
        """A dark picture in mode `zones`, which halves a ceiling of 220 cd/m²."""
        self.start_x()
        self.session.start()
        for command in (*commands, ("set-max", "220")):
            self.session.ctl(*command, "--wait")
        self.server.paint(10)
        eventually(lambda: self.session.display()["zone"] == "dark")
        self.session.call("Wait")
        assert device.light_nits() < 200


@pytest.fixture
def seat(session, logind, closing):
    return Seat(session, logind, closing)
