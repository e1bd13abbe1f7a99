"""The closed loop, in simulated time."""

import math
import random
from dataclasses import asdict

import pytest
from pytest import approx

from lumad.light.calibration import Calibration
from lumad.store.records import Calibrations
from rig.simulation import Simulation

NOISE = random.Random(1)


class Aged:
    """A monitor that was calibrated at 40 to 400 cd/m², with a sensor that reads 100 + 5 x its backlight."""

    def __init__(self, folder, config=""):
        self.path, self.override = folder / "lux", None
        self.simulation = Simulation(f'{config}\ndisplay.DP-1.sensor = "{self.path}"', folder)
        self.screen = self.simulation.add()
        self.simulation.start(0)
        calibration = Calibration(0, [[0, 40], [100, 400]], sensor=[0.2, -20])
        self.simulation.store.calibrations.records[self.simulation.status()["id"]] = Calibrations(
            asdict(calibration)
        )
        self.simulation.store.calibrations.save()
        self.restart()

    def restart(self):
        self.simulation.crash()
        self.simulation.start(0)
        self.run(10)

    def age(self, share):
        self.screen.monitor.low_nits, self.screen.monitor.high_nits = 40 * share, 400 * share

    def run(self, seconds):
        seen = []

        def sense():
            self.path.write_text(
                self.override() if self.override else f"{100 + 5 * self.screen.monitor.light_nits()}"
            )
            seen.append(self.screen.light_nits)

        sense()
        self.simulation.runtime.run_for(seconds, sense)
        return seen

    def set_max(self, nits):
        self.simulation.set_max(nits)
        return self.run(10)


@pytest.mark.parametrize("nits", [30, 60, 220, 268, 300])  # at 268 the ageing hides the rise from the sensor
def test_18_percent_of_ageing_is_taken_out_within_10_s_of_a_command_even_with_no_budget(tmp_path, nits):
    aged = Aged(tmp_path, "wear.writes_per_day = 0")
    aged.age(0.82)
    assert aged.set_max(nits)[-1] == approx(nits, rel=0.01)
    sets = len(aged.screen.monitor.sets)
    aged.restart()
    assert (aged.screen.light_nits, len(aged.screen.monitor.sets)) == (approx(nits, rel=0.01), sets)


def test_small_drift_is_taken_out_by_the_ramp_at_the_slow_interval(tmp_path):
    aged = Aged(tmp_path)
    aged.set_max(300)
    sets = len(aged.screen.monitor.sets)
    for share in (0.98, 1.0, 1.02, 1.04, 1.06):
        aged.age(share)
        assert aged.run(65)[-1] == approx(300, rel=0.003)
    assert len(aged.screen.monitor.sets) == sets


def test_a_drifting_backlight_is_followed_only_inside_the_budget(tmp_path):
    aged = Aged(tmp_path, "wear.writes_per_day = 2")
    aged.set_max(200)
    sets = len(aged.screen.monitor.sets)
    for percent in range(99, 70, -1):
        aged.age(percent / 100)
        aged.run(65)
    assert len(aged.screen.monitor.sets) - sets == 2
    assert "budget is spent" in aged.simulation.status()["reason"]


@pytest.mark.parametrize(
    ("value", "said"),
    [
        (lambda: "", "holds no number"),
        (lambda: "nan", "holds no number"),
        (lambda: "0", "not to be believed"),
        (lambda: "1e9", "does not follow"),
        (lambda: "1000", "does not follow"),
        (lambda: "1500", "does not follow"),
        (lambda: f"{NOISE.uniform(999, 1001)}", "does not follow"),
    ],
)
def test_a_bad_sensor_is_dropped_and_reported_and_drives_the_light_to_no_end(tmp_path, value, said):
    aged = Aged(tmp_path)
    aged.override = value
    assert all(nits == approx(220, rel=0.065) for nits in aged.run(600))
    assert aged.simulation.status()["problems"] != []
    for nits in (250, 200, 300):
        aged.set_max(nits)
        assert all(each == approx(nits, rel=0.005) for each in aged.run(600))
    assert aged.screen.light_nits == approx(300, rel=0.005)
    (problem,) = aged.simulation.status()["problems"]
    assert problem.startswith("sensor dropped")
    assert said in problem
    aged.override = None
    aged.set_max(150)
    assert aged.simulation.status()["problems"] == []


@pytest.mark.parametrize(("nits", "share"), [(400, 1.4), (380, 0.6), (250, 1.4)])
def test_a_sensor_that_freezes_under_a_still_backlight_is_found_out(tmp_path, nits, share):
    aged = Aged(tmp_path)
    aged.set_max(nits)
    aged.override = lambda: f"{100 + 5 * nits * share}"
    assert max(aged.run(400)) <= nits * 1.005
    assert aged.screen.light_nits == approx(nits, rel=0.005)
    assert aged.simulation.status()["problems"] == ["sensor dropped: it does not follow the backlight"]


def test_ageing_at_the_backlight_s_top_is_told_in_full(tmp_path):
    aged = Aged(tmp_path)
    aged.set_max(400)
    aged.age(0.82)
    aged.run(100)
    assert (aged.screen.monitor.code, aged.simulation.status()["luminance"]) == (100, approx(328))


def test_a_backlight_that_is_still_rising_is_not_taken_for_an_aged_one(tmp_path):
    aged = Aged(tmp_path)
    start_s, before = aged.simulation.runtime.now().steady_s, aged.screen.monitor.light_nits()

    def slowly():
        left = math.exp((start_s - aged.simulation.runtime.now().steady_s) / 4)
        return f"{100 + 5 * (aged.screen.monitor.light_nits() * (1 - left) + before * left)}"

    aged.override = slowly
    assert max(aged.set_max(350) + aged.run(100)) <= 350 * 1.01
    assert len(aged.screen.monitor.sets) == 1
