"""What the log says of displays that come and go."""

import logging

import pytest

from lumad.desk.problem_log import ProblemLog
from rig.simulation import Simulation

NO_MONITOR = "DP-2: no backlight control: the kernel lists no monitor for this output"
NO_OUTPUT = "DP-2: no ramp and no capture: the desktop shows nothing on this monitor"


@pytest.fixture
def simulation(caplog):
    caplog.set_level(logging.INFO)
    simulation = Simulation()
    simulation.add("DP-1")
    simulation.add("DP-2")
    simulation.start()
    return simulation


def listen(simulation):
    desk = simulation.desk
    log = ProblemLog(desk)
    desk.watchers.append(lambda _kind: log.update())


def arrange(simulation, monitors, outputs, seconds):
    screens = simulation.screens
    simulation.desk.arrange(
        [each.as_found() for each in screens[:monitors]], [each.output for each in screens[:outputs]]
    )
    simulation.run(seconds)


def test_plugging_is_no_fault(simulation, caplog):
    listen(simulation)
    for monitors, outputs in ((1, 2), (1, 1), (2, 1), (2, 2)) * 3:
        arrange(simulation, monitors, outputs, 2)
    simulation.run(60)
    assert caplog.messages == []


@pytest.mark.parametrize(("monitors", "outputs", "line"), [(1, 2, NO_MONITOR), (2, 1, NO_OUTPUT)])
def test_half_a_display_that_stays_is_said_once(simulation, caplog, monitors, outputs, line):
    listen(simulation)
    for _ in range(3):
        arrange(simulation, monitors, outputs, 6)
        assert caplog.messages == [line]
        arrange(simulation, 2, 2, 6)


def test_what_is_missing_at_the_start_is_said_at_once(simulation, caplog):
    arrange(simulation, 2, 1, 1)
    listen(simulation)
    simulation.set_max(200)
    assert caplog.messages == [NO_OUTPUT]
