"""The service's core with the real drivers, on simulated devices in simulated time."""

import tomllib
from pathlib import Path

import numpy as np

from lumad.service.config import Config
from lumad.service.desk import Desk
from lumad.service.simulated_time import SimulatedRuntime
from lumad.service.state import ALL_DISPLAYS, State
from lumad.values import parse_ceiling
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.desktop import Output
from lumadrivers.monitors import Monitor
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.desktop import SimulatedCapture, SimulatedRamp
from lumadrivers.sim.edid import make_edid
from lumadrivers.sim.monitor import SimulatedMonitor

DECLARED = "[display.Simulated]\nmin_luminance = 40\nmax_luminance = 400\n"


class Screen:
    """A monitor of 40 to 400 cd/m², and the output that feeds it."""

    def __init__(self, runtime, connector, has_ramp=True, **settings):
        self.connector, self.plugged, self.awake = connector, True, True
        self.monitor = SimulatedMonitor(make_edid(serial=connector), clock=runtime.monotonic, **settings)
        self.capture, self.ramp = SimulatedCapture(runtime.call_later), SimulatedRamp(connector, 256)
        self.backlight = DdcBacklight(
            SimulatedBus(connector, self.monitor, runtime.sleep), lambda: self.awake
        )
        self.output = Output(connector, capture=self.capture, ramp=self.ramp if has_ramp else None)

    @property
    def light_nits(self):
        return self.monitor.light_nits(self.ramp.white_drive)

    def show(self, level):
        self.capture.show(np.full((4, 4, 3), level, np.uint8))


class Simulation:
    def __init__(self, config="", folder=None):
        self.runtime = SimulatedRuntime()
        self.config = Config()
        self.config.add(Path("test"), tomllib.loads(config))
        self.config.add(Path("test"), tomllib.loads(DECLARED))
        self.folder, self.screens = folder, []

    def add(self, connector="DP-1", **settings):
        self.screens.append(Screen(self.runtime, connector, **settings))
        return self.screens[-1]

    def start(self):
        self.state = State(self.folder)
        self.desk = Desk(self.runtime, self.config, self.state)
        self.arrange()
        self.run(5)

    def arrange(self):
        plugged = [screen for screen in self.screens if screen.plugged]
        monitors = [Monitor(each.connector, None, each.monitor.edid, each.backlight) for each in plugged]
        self.desk.arrange(monitors, [screen.output for screen in plugged])

    def crash(self):
        self.runtime.drop_events()
        for screen in self.screens:
            screen.capture.stop()

    def set_max(self, value):
        self.desk.set_max(ALL_DISPLAYS, parse_ceiling(str(value)))

    def run(self, seconds):
        """Let time pass, and give the first screen's light after every event."""
        seen = [self.screens[0].light_nits]
        self.runtime.run_for(seconds, lambda: seen.append(self.screens[0].light_nits))
        return seen

    def status(self, connector="DP-1"):
        displays = self.desk.displays.values()
        return self.desk.display_status(next(each for each in displays if each.pair.connector == connector))
