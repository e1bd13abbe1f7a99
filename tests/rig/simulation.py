"""The service's core with the real drivers, on simulated devices in simulated time."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
from pytest import approx

from lumactl.simulated_runtime import SimulatedRuntime
from lumad.config.keys import Config
from lumad.desk.commands import Commands
from lumad.desk.desk import Desk
from lumad.settings import MODE
from lumad.store.store import Store
from lumad.values import parse_ceiling
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.desktop import Output
from lumadrivers.desktop.controls import Requests
from lumadrivers.monitors import Monitor
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.cable import SecondCable
from lumadrivers.sim.desktop import SimulatedCapture, SimulatedRamp
from lumadrivers.sim.edid import make_edid
from lumadrivers.sim.laptop import SimulatedLaptop
from lumadrivers.sim.monitor import SimulatedMonitor

DECLARED = "[display.Simulated]\nmin_luminance = 40\nmax_luminance = 400\n"
_LAPTOP = "[display.eDP-1]\nmin_luminance = 5\nmax_luminance = 400\n"


class Runtime(SimulatedRuntime):
    """With the mishaps that only tests need."""

    def set_clock(self, by_s):
        self._wall_offset_s += by_s

    def drop_events(self):
        """Drop all that is pending, as a crash does."""
        self._events.clear()


class Controls:
    """A desktop's end of one output."""

    def __init__(self):
        self.requests, self.listener, self.slider = Requests(), None, None

    def listen(self, listener):
        self.listener = listener

    def show(self, share, backlight_share):
        self.slider = share

    def give_back(self):
        self.slider = None

    def move(self, share, for_all=False):
        self.slider = share
        self.listener.slider_moved(share, for_all)


class Screen:
    """A monitor of 40 to 400 cd/m², or a laptop's panel of 5 to 400, and the output that feeds it."""

    def __init__(self, simulation, connector, has_ramp=True, laptop=False, **settings):
        runtime = simulation.runtime
        self.connector, self.plugged = connector, True
        settings.setdefault("edid", make_edid(serial=connector))
        self.edid = settings["edid"]
        if laptop:
            self.monitor = SimulatedLaptop(
                runtime.sleep, max_code=(top := settings.get("max_code", 1000)), code=top // 2
            )
        else:
            kind = SecondCable if "first" in settings else SimulatedMonitor
            self.monitor = kind(clock=runtime.monotonic, **settings)
        self.capture, self.ramp = SimulatedCapture(runtime.call_later), SimulatedRamp(connector, 256)
        self.output = Output(connector, capture=self.capture, ramp=self.ramp if has_ramp else None)
        self._simulation = simulation

    @property
    def light_nits(self):
        return self.monitor.light_nits(self.ramp.white_drive)

    def level_nits(self, level):
        return self.monitor.light_nits((self.ramp.table[:, level] / 65535).tolist())

    def show(self, level):
        self.capture.show(np.full((4, 4, 3), level, np.uint8))

    def add_slider(self):
        self.output = replace(self.output, controls=Controls())
        return self.output.controls

    def press_keys(self, ratio, by_key=True):
        """Move a laptop's backlight from outside, to this many times its light."""
        panel = self.monitor
        share = (ratio * panel.light_nits() - panel.low_nits) / (panel.high_nits - panel.low_nits)
        panel.code = min(max(round(share * panel.max_code), 1), panel.max_code)
        self._simulation.desk.backlight_event(panel.device, by_key)

    def as_found(self):
        """With a new driver, as discovery gives it."""
        if isinstance(self.monitor, SimulatedLaptop):
            return Monitor(self.connector, None, self.edid, self.monitor, internal=True)
        bus = SimulatedBus(self.connector, self.monitor, self._simulation.runtime.sleep)
        return Monitor(
            self.connector, None, self.monitor.edid, DdcBacklight(bus, lambda: self._simulation.awake)
        )


class Simulation:
    def __init__(self, config="", folder=None):
        self.runtime = Runtime()
        self.config = Config()
        self.config.add(Path("test"), {"mode": "zones"})  # whose levels are fixed, and far apart
        self.config.add(Path("test"), tomllib.loads(config))
        self.config.add(Path("test"), tomllib.loads(DECLARED + _LAPTOP))
        self.folder, self.screens, self.awake = folder, [], True
        self.idle_s = 0
        self.sees_user, self._awaiting = False, set()

    def add(self, connector="DP-1", **settings):
        self.screens.append(Screen(self, connector, **settings))
        return self.screens[-1]

    def start(self, seconds=5):
        self.store = Store(self.folder)
        self.desk = Desk(
            self.runtime, self.config, self.store, lambda: self.idle_s, await_user=self._await_user
        )
        self.commands = Commands(self.desk)
        self.arrange()
        self.run(seconds)

    def _await_user(self, tell):
        if self.sees_user:
            self._awaiting.add(tell)
            self.runtime.call_later(0, lambda: tell(False))

    def move_pointer(self):
        """Return how many displays were waiting for it."""
        awaiting, self._awaiting = self._awaiting, set()
        for tell in awaiting:
            tell(True)
        return len(awaiting)

    def arrange(self):
        plugged = [screen for screen in self.screens if screen.plugged]
        monitors, outputs = [each.as_found() for each in plugged], [each.output for each in plugged]
        self.desk.arrange(monitors, outputs, awake=lambda internal: self.awake)

    def set_awake(self, awake, mute_s=0, forgetful=False):
        self.awake = awake
        for screen in self.screens:
            screen.monitor.asleep = True
            if awake and screen.plugged and isinstance(screen.monitor, SimulatedMonitor):
                screen.monitor.wake(mute_s, forgetful)
        self.arrange()

    def crash(self):
        self.runtime.drop_events()
        self._awaiting.clear()
        for screen in self.screens:
            screen.capture.stop()

    def set_max(self, value):
        self.commands.set_max(parse_ceiling(str(value)))

    def assert_reaches(self, screen, *ceilings):
        for nits in ceilings:
            self.set_max(nits)
            self.run(15)
            assert (screen.light_nits, self.status()["max"]) == (approx(nits, rel=0.005), nits)

    def set_mode(self, name):
        self.commands.set(MODE, name)

    def run(self, seconds, level=255):
        """Let time pass, and give the first screen's light after every event."""
        seen = [self.screens[0].level_nits(level)]
        self.runtime.run_for(seconds, lambda: seen.append(self.screens[0].level_nits(level)))
        return seen

    def run_through_restarts(self, seconds):
        """Let time pass, with each monitor unplugged for as long as it restarts."""
        for _ in range(round(seconds * 10)):
            self.runtime.run_for(0.1)
            for screen in self.screens:
                if screen.plugged == getattr(screen.monitor, "restarting", False):
                    screen.plugged = not screen.plugged
                    self.arrange()

    def status(self, connector="DP-1"):
        displays = self.desk.runners.values()
        return self.desk.display_status(next(each for each in displays if each.pair.connector == connector))
