"""A state machine gives a laptop and a monitor any life, and holds them to docs/architecture.md's rules.

The light is read on the simulated devices, and the machine keeps its own account of the ceilings.
"""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule
from pytest import approx

from lumad.automation.rules import Facts
from lumad.modes import MODES
from lumadrivers.desktop.controls import Requests
from lumadrivers.sim.faults import Fault
from rig.simulation import Controls, Simulation

BUDGET, ON_BATTERY_NITS, MOST_NITS, SLACK = 4, 80, 400, 1.01
CONFIG = f"""wear.writes_per_day = {BUDGET}
[preset.saving]
max = {ON_BATTERY_NITS}
[[rule]]
on_battery = true
preset = "saving"
"""
ZONES = {10: 0.5, 128: 0.75, 250: 1.0}
FAULTS = [Fault.DEAD, Fault.BAD_CHECKSUM, Fault.ZEROS, Fault.SLOW, Fault.ONLY_HEAD, Fault.LOCKED]
FAULTS += [Fault.EVERY_CHECKSUM_WRONG, Fault.ONE_REPLY_BEHIND, Fault.OFF_AT_0]
SECONDS = st.sampled_from([0.02, 0.2, 1, 4, 40])
WHICH = st.integers(0, 1)


class Life(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.simulation = Simulation(CONFIG, Path(tempfile.mkdtemp()))
        self.screens = self.laptop, self.monitor = (
            self.simulation.add("eDP-1", laptop=True),
            self.simulation.add(),
        )
        self.controls = {screen: Controls() for screen in self.screens}
        for screen in self.screens:
            screen.output = replace(screen.output, controls=self.controls[screen])
        self.chosen = {
            screen: screen.light_nits for screen in self.screens
        }  # None once the room has scaled it
        self.ruled = set()  # the screens on which the rule wins
        self.allowed = dict(self.chosen)  # the ceiling, or a higher light that has not yet come down
        self.levels = dict.fromkeys(self.screens, 250)
        self.lit_s = dict.fromkeys(self.screens, 0)
        self.mode, self.on_battery, self.requests = "zones", False, Requests()
        self.excused_until_s, self.unasked, self.sets = 0, {}, 0
        self.simulation.start()

    @property
    def now(self):
        return self.simulation.runtime.now()

    def ceiling(self, screen):
        return ON_BATTERY_NITS if screen in self.ruled else self.chosen[screen]

    def is_sound(self, screen):
        return screen.plugged and self.simulation.awake and not getattr(screen.monitor, "faults", ())

    def run(self, seconds, excused=False):
        """A monitor's writes are `excused` from the budget for a while after a command or a mishap."""
        self.excused_until_s = max(self.excused_until_s, self.now.steady_s + 15 * excused)
        for screen in self.screens:
            self.allowed[screen] = max(self.allowed[screen], screen.light_nits)
        self.simulation.runtime.run_for(seconds, self.watch)
        self.watch()

    def watch(self):
        for screen in self.screens:
            light, ceiling = screen.light_nits, self.ceiling(screen) or MOST_NITS
            if self.is_sound(screen):
                assert light <= max(self.allowed[screen], ceiling) * SLACK, (
                    "it flashed, or passed the ceiling"
                )
                self.allowed[screen] = ceiling if light <= ceiling else self.allowed[screen]
            else:
                self.allowed[screen] = max(self.allowed[screen], light)
            if light >= 1.99 or not self.is_sound(screen):
                self.lit_s[screen] = self.now.steady_s
            assert self.now.steady_s - self.lit_s[screen] < 3, "it stayed dark"
        sets = len(self.monitor.monitor.sets)
        if not self.is_sound(self.monitor) or self.simulation.status()["control"] == "none":
            self.excused_until_s = self.now.steady_s + 15
        if self.now.steady_s > self.excused_until_s:
            self.unasked[self.now.day] = self.unasked.get(self.now.day, 0) + sets - self.sets
            assert self.unasked[self.now.day] <= BUDGET, "it passed the write budget"
        self.sets = sets
        assert self.monitor.monitor.disturbances == 0, "it spoke to a sleeping monitor"

    def choose(self, screen, nits):
        self.chosen[screen] = nits
        self.ruled.discard(screen)

    def ask(self, **changes):
        self.requests = replace(self.requests, **changes)
        for controls in self.controls.values():
            controls.requests = self.requests
            if controls.listener:
                controls.listener.requests_changed()

    @rule(which=WHICH, level=st.sampled_from(list(ZONES)), seconds=SECONDS)
    def scene(self, which, level, seconds):
        self.levels[self.screens[which]] = level
        self.screens[which].show(level)
        self.run(seconds)

    @rule(level=st.sampled_from(list(ZONES)))
    def leave_the_desk(self, level):
        """For so long that a low light gets its write."""
        self.simulation.idle_s = 1000
        self.scene(1, level, 1000)
        self.simulation.idle_s = 0

    @rule(nits=st.sampled_from([2, 20, 100, 220, 400]), seconds=SECONDS)
    def set_max(self, nits, seconds):
        self.simulation.set_max(nits)
        for screen in self.screens:
            self.choose(screen, nits)
        self.run(seconds, excused=True)

    @rule(mode=st.sampled_from(MODES), seconds=SECONDS)
    def set_mode(self, mode, seconds):
        self.mode = mode
        self.simulation.set_mode(mode)
        self.run(seconds, excused=True)

    @rule(seconds=SECONDS)
    def switch_power(self, seconds):
        self.run(0.01)
        self.on_battery = not self.on_battery
        self.ruled = set(self.screens) if self.on_battery else set()
        self.simulation.desk.tracker.see(Facts(on_battery=self.on_battery))
        self.run(seconds)

    @rule(which=WHICH, share=st.sampled_from([0.1, 0.5, 1.0]), seconds=SECONDS)
    def drag_slider(self, which, share, seconds):
        if listener := self.controls[screen := self.screens[which]].listener:
            listener.slider_moved(share)
            self.choose(screen, share * MOST_NITS)
            self.run(seconds, excused=True)

    @rule(dimming=st.sampled_from([0.3, 1.0]), night_kelvin=st.sampled_from([0, 4000]), seconds=SECONDS)
    def dim_or_tint(self, dimming, night_kelvin, seconds):
        self.ask(dimming=dimming, night_kelvin=night_kelvin)
        self.run(seconds)

    @rule(lux=st.sampled_from([5.0, 300.0, 3000.0]))
    def light_the_room(self, lux):
        self.chosen = dict.fromkeys(self.screens)
        if self.on_battery:  # the rule beats the room, which beats an older command
            self.allowed = dict.fromkeys(self.screens, MOST_NITS)
        self.ask(room_lux=lux)
        self.run(40)

    @precondition(lambda self: self.mode == "fixed" and self.requests == Requests() and self.simulation.awake)
    @rule(code=st.sampled_from([100, 600, 1000]))
    def press_the_laptops_key(self, code):
        self.run(10)
        if self.laptop.ramp.white_drive[1] > 0.99 and self.laptop.monitor.code != code:
            self.laptop.monitor.code, writes = code, self.laptop.monitor.writes
            self.choose(self.laptop, self.laptop.monitor.light_nits())
            self.simulation.desk.backlight_event(self.laptop.monitor.device, by_key=True)
            self.run(5)
            assert (self.laptop.monitor.code, self.laptop.monitor.writes) == (code, writes), "the user lost"

    @rule(fault=st.sampled_from([None, *FAULTS]), seconds=SECONDS)
    def break_or_mend_the_monitor(self, fault, seconds):
        if fault is Fault.LOCKED and self.monitor.monitor.code == 0:
            return  # on the wire, that is a monitor which obeys and always reads back 0
        self.monitor.monitor.faults = [fault] if fault else []
        self.run(seconds, excused=True)

    @rule(seconds=SECONDS)
    def sleep_or_wake(self, seconds):
        self.simulation.awake = awake = not self.simulation.awake
        if awake:
            self.monitor.monitor.wake()
        self.simulation.arrange()
        self.run(2, excused=True)  # in which an exchange that was under way ends
        self.monitor.monitor.asleep = not awake
        self.run(seconds)

    @rule(seconds=SECONDS)
    def crash(self, seconds):
        self.run(0.06)  # choices are saved within this time
        self.simulation.crash()
        self.simulation.start(0)
        self.simulation.desk.tracker.see(Facts(on_battery=self.on_battery))
        self.run(seconds, excused=True)

    @precondition(lambda self: self.simulation.awake)
    @rule()
    def come_to_rest(self):
        """The laptop is judged even beside a broken monitor, as one failure stays one failure."""
        self.simulation.commands.resume()  # after a monitor has locked, it takes a command to try it again
        self.run(400, excused=True)
        for screen in filter(self.is_sound, self.screens):
            said, ceiling = self.simulation.status(screen.connector), self.ceiling(screen)
            assert said["luminance"] == approx(screen.light_nits, rel=0.03), "the status is not true"
            if ceiling and said["control"] != "none":
                assert self.controls[screen].slider == approx(ceiling / MOST_NITS)
            if ceiling and said["control"] != "none" and self.mode in ("zones", "fixed"):
                share = (ZONES[self.levels[screen]] if self.mode == "zones" else 1) * self.requests.dimming
                reachable = MOST_NITS * (0.7 if self.requests.night_kelvin else 1)
                assert (
                    min(wish := max(ceiling * share, 2), reachable) / SLACK
                    <= screen.light_nits
                    <= wish * SLACK
                )
        if self.is_sound(self.monitor):
            before = self.traffic()
            self.run(600)
            assert self.traffic() == before, "idleness is not free"

    def traffic(self):
        tables = [screen.ramp.table.tolist() for screen in self.screens]
        return self.monitor.monitor.transfers, self.laptop.monitor.writes, tables

    def teardown(self):
        try:
            self.monitor.monitor.faults = []
            if not self.simulation.awake:
                self.sleep_or_wake(1)
            self.run(15, excused=True)
            self.come_to_rest()
            self.simulation.desk.stop(lambda: None)
            self.simulation.run(5)
            # The lowest codes in use: 2 % of the laptop's, and the monitor's code 1.
            for screen, least_nits in zip(self.screens, (12.9, 43.6), strict=True):
                assert screen.ramp.white_drive == [1, 1, 1], "the ramp was not put back"
                if ceiling := self.ceiling(screen):
                    assert screen.light_nits == approx(max(ceiling, least_nits), abs=3.6), (
                        "it is not at the ceiling"
                    )
        finally:
            shutil.rmtree(self.simulation.folder)


TestLife = Life.TestCase
TestLife.settings = settings(max_examples=60, stateful_step_count=30)
