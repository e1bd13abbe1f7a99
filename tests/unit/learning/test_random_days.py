"""Seeded days in mode `auto`, on a laptop and a monitor. Whatever came before, a correction stays."""

import random

import pytest
from pytest import approx

from lumad.automation.rules import Facts
from lumad.desk.commands import Commands
from lumad.values import parse_ceiling
from rig.seeds import seeds
from rig.simulation import Simulation


class Day(Simulation):
    def __init__(self, seed, folder):
        super().__init__('mode = "auto"\n' + "[ambient]" * (seed % 2), folder)
        self.chance = random.Random(seed)
        self.laptop, self.monitor = self.add("eDP-1", laptop=True), self.add()
        self.start()

    def lights(self):
        self.run(25)
        return [each.light_nits for each in self.screens]

    def window(self):
        self.chance.choice(self.screens).show(self.chance.choice([20, 128, 250]))

    def room(self):
        self.desk.tracker.see_lux(self.chance.choice([None, 0.0, 30.0, 300.0, 3000.0]))

    def battery(self):
        self.desk.tracker.see(Facts(self.chance.random() < 0.5, (), False, 0))

    def charger(self):
        """The firmware sets a brightness of its own, a moment after the change of power."""
        self.desk.tracker.see(Facts(not self.desk.tracker.on_battery, (), False, 0))
        self.run(self.chance.choice([0, 0.5, 5]))
        self.laptop.monitor.firmware_code = self.chance.choice([70, 1000])
        lessons = self.store.corrected()
        assert self.lights()[0] == approx(self.status("eDP-1")["luminance"], rel=0.01)
        assert self.store.corrected() == lessons

    def night(self):
        self.set_awake(False)
        self.run(self.chance.choice([60, 40_000]))
        self.set_awake(True)

    def restart(self):
        self.crash()
        self.start()

    def command(self):
        commands = self.commands
        self.chance.choice([commands.forget, lambda: commands.set_preset("office"), commands.reset])()

    def name_the_ceiling(self):
        self.set_max(nits := self.chance.choice([60, 200, 380]))
        assert max(self.lights()) <= nits * 1.01
        assert [self.status(each.connector)["max"] for each in self.screens] == [nits] * 2

    def press_a_key(self):
        before, ratio = self.lights(), self.chance.choice([0.7, 1.3])
        if 20 < before[0] < 300:
            self.laptop.press_keys(ratio)
            laptop_nits, monitor_nits = self.lights()
            assert laptop_nits == approx(ratio * before[0], rel=0.02, abs=0.8)  # two of its codes
            # One that is at its top may stay there.
            assert before[1] > 390 or monitor_nits == approx(min(ratio * before[1], 400), rel=0.04)

    def step_the_monitor(self):
        before, nits = self.lights(), self.chance.choice([50, 120, 300])
        Commands(self.desk, self.status()["id"]).set_max(parse_ceiling(f"{nits - before[1]:+.2f}"))
        assert self.lights() == approx([before[0], nits], rel=0.04)


@pytest.mark.parametrize("seed", seeds(16), ids="seed{}".format)
def test_a_correction_stays_and_no_screen_goes_dark(seed, tmp_path):
    day = Day(seed, tmp_path)
    events = [day.window] * 5 + [day.room, day.press_a_key] * 3 + [day.battery, day.night, day.restart]
    events += [day.charger, day.command, day.name_the_ceiling, day.step_the_monitor]
    for _ in range(50):
        day.chance.choice(events)()
        assert min(day.lights()) >= 1.99
