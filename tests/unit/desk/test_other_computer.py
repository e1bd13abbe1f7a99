"""A monitor that shows another computer, in simulated time."""

import random
from pathlib import Path

import pytest
from pytest import approx

from lumad.automation.rules import Facts
from lumad.desk.commands import Commands
from lumad.display.events import InputAndVolume, Notice, Shutdown
from lumad.values import parse_ceiling
from lumadrivers.sim.faults import Fault
from rig.seeds import seeds
from rig.simulation import Simulation

OURS, THEIRS = 0x11, 0x0F
DARK, BRIGHT = 10, 250


def started(config="", folder=None, connector="DP-1", laptop=False, **settings):
    simulation = Simulation(config, folder)
    simulation.sees_user = True
    screen = simulation.add(connector, **{"has_ramp": False, **settings})
    if laptop:
        simulation.add("eDP-1", laptop=True)
    simulation.start()
    simulation.set_max(220)
    simulation.run(120)
    return simulation, screen


def switch(simulation, screen, code):
    """As `set-input` does."""
    runner = next(each for each in simulation.desk.runners.values() if not each.pair.internal)
    runner.send(Notice.INPUT_SWITCH_DUE)
    simulation.run(2)
    screen.monitor.input = code
    runner.send(InputAndVolume(code, switched=True))
    simulation.run(20)


def show(simulation, screen, level):
    screen.show(level)
    simulation.run(120)


def touch(simulation):
    simulation.move_pointer()
    simulation.run(20)


MONITORS = {
    "honest": {},
    "deaf": {"faults": [Fault.HEARS_SHOWN_INPUT_ONLY]},
    "names its own input": {"stuck": {"60": OURS}},
    "names none": {"stuck": {"60": 0}},
    "a reply behind": {"faults": [Fault.ONE_REPLY_BEHIND]},
}


@pytest.mark.parametrize("has_ramp", [False, True])
@pytest.mark.parametrize("kind", MONITORS)
def test_after_set_input_nothing_is_written_until_the_user_is_back(kind, has_ramp):
    simulation, screen = started(has_ramp=has_ramp, **MONITORS[kind])
    switch(simulation, screen, THEIRS)
    screen.monitor.code, screen.monitor.sets = 72, []
    for level in (DARK, BRIGHT, DARK):
        show(simulation, screen, level)
    simulation.idle_s = 2000
    simulation.run(2000)
    assert screen.monitor.sets == [] and simulation.status()["switched_away"]
    screen.monitor.input, simulation.idle_s = OURS, 0
    touch(simulation)
    assert (screen.light_nits, simulation.status()["max"]) == (approx(110, abs=2), 220)
    assert not simulation.status()["switched_away"]


def test_the_button_is_noticed_before_the_next_write_and_a_still_desk_asks_nothing():
    simulation, screen = started()
    screen.monitor.input, screen.monitor.code, screen.monitor.sets = THEIRS, 72, []
    show(simulation, screen, DARK)
    transfers = screen.monitor.transfers
    simulation.run(3600)
    assert (screen.monitor.sets, screen.monitor.transfers) == ([], transfers)
    assert "another input" in simulation.status()["reason"]
    screen.monitor.input = OURS
    simulation.move_pointer()
    simulation.run(1)
    assert (screen.light_nits, simulation.status()["max"]) == (approx(110, abs=2), 220)


def test_a_monitor_that_its_button_has_silenced_gets_our_light_at_the_first_touch():
    simulation, screen = started(**MONITORS["deaf"])
    screen.monitor.input, screen.monitor.code = THEIRS, 72
    show(simulation, screen, DARK)
    screen.monitor.input = OURS
    simulation.move_pointer()
    simulation.run(2)
    assert (screen.light_nits, simulation.status()["max"]) == (approx(110, abs=2), 220)


@pytest.mark.parametrize("kind", ["honest", "deaf"])
def test_work_on_the_laptop_asks_the_monitor_four_times_a_minute(kind):
    simulation, screen = started(laptop=True, **MONITORS[kind])
    switch(simulation, screen, THEIRS)
    transfers = screen.monitor.transfers
    for _ in range(600):
        simulation.move_pointer()
        simulation.run(1)
    assert 0 < screen.monitor.transfers - transfers <= (4 * 10 + 8) * 4  # a look is four transfers


@pytest.mark.parametrize("seed", seeds(4), ids="seed{}".format)
@pytest.mark.parametrize("kind", ["honest", "deaf", "a reply behind"])
def test_after_random_switches_each_computer_has_its_light(tmp_path, kind, seed):
    chance = random.Random(seed)
    simulation, screen = started(folder=tmp_path, has_ramp=seed % 2, **MONITORS[kind])
    for _ in range(4):
        show(simulation, screen, chance.choice([DARK, BRIGHT]))
        if chance.random() < 0.5:
            switch(simulation, screen, THEIRS)
        screen.monitor.input, screen.monitor.code, screen.monitor.sets = THEIRS, chance.choice([8, 90]), []
        for event in chance.choices(["scene", "touch", "sleep", "crash"], k=4):
            if event == "scene":
                screen.show(chance.choice([DARK, BRIGHT]))
            elif event == "touch":
                simulation.move_pointer()
            elif event == "sleep":
                simulation.set_awake(False)
                simulation.run(10)
                simulation.set_awake(True)
            else:
                simulation.crash()
                simulation.start(0)
            simulation.run(chance.choice([1, 10, 100]))
        simulation.set_awake(False)
        simulation.set_awake(True)
        simulation.run(100)
        assert screen.monitor.sets == []
        screen.monitor.input = OURS
        screen.show(BRIGHT)
        touch(simulation)
        assert (screen.light_nits, simulation.status()["max"]) == (approx(220, abs=2), 220)


def test_our_dimming_is_taken_off_once_and_a_later_ceiling_is_not_passed_on():
    simulation, screen = started()
    show(simulation, screen, DARK)
    screen.monitor.input, screen.monitor.sets = THEIRS, []
    for level in (128, DARK, BRIGHT, DARK):
        show(simulation, screen, level)
    assert screen.monitor.sets == [(0x10, 50)]


def test_a_rules_ceiling_is_taken_off_too():
    simulation, screen = started()
    simulation.commands.reset()
    simulation.config.add(Path("rule"), {"rule": [{"on_battery": True, "max": 50}]})
    simulation.desk.reconfigure(simulation.config)
    simulation.desk.tracker.see(Facts(on_battery=True))
    simulation.run(120)
    assert screen.light_nits == approx(50, abs=2)
    screen.monitor.input = THEIRS
    simulation.desk.tracker.see(Facts(on_battery=False))
    simulation.run(120)
    assert screen.light_nits == approx(220)


def test_a_schedule_writes_nothing():
    config = "".join(
        f'[[schedule]]\nat = "{hour:02}:00"\nmax = {100 + hour % 2 * 250}\n' for hour in range(24)
    )
    simulation, screen = started(config)
    screen.monitor.input, screen.monitor.sets = THEIRS, []
    simulation.run(3 * 3600)
    assert screen.monitor.sets == []


def test_a_laptops_keys_write_nothing_and_the_other_computer_teaches_nothing():
    def live(leaves):
        simulation, screen = started('mode = "auto"', laptop=True)
        laptop = simulation.screens[1]
        if leaves:
            screen.monitor.input, screen.monitor.code, screen.monitor.sets = THEIRS, 90, []
        show(simulation, screen, DARK)
        assert simulation.store.corrected() == ()
        laptop.press_keys(0.5)
        touch(simulation)
        simulation.set_max("+10%")
        show(simulation, screen, BRIGHT)
        assert (screen.monitor.sets == []) == leaves
        screen.monitor.input = OURS
        touch(simulation)
        return screen.light_nits, laptop.light_nits

    assert live(leaves=True) == approx(live(leaves=False), rel=0.01)


def test_a_command_gets_its_write_and_the_mode_does_not():
    simulation, screen = started(laptop=True)
    screen.monitor.input = THEIRS
    show(simulation, screen, DARK)
    touch(simulation)
    screen.monitor.sets = []
    Commands(simulation.desk, simulation.status()["id"]).set_max(parse_ceiling("310"))
    for level in (BRIGHT, DARK):
        show(simulation, screen, level)
    assert screen.monitor.sets == [(0x10, 75)]


@pytest.mark.parametrize("noticed", [False, True])
@pytest.mark.parametrize("end", ["shutdown", "stop", "restart"])
def test_parting_leaves_the_other_computers_light(tmp_path, end, noticed):
    simulation, screen = started(folder=tmp_path)
    show(simulation, screen, DARK)
    screen.monitor.input, screen.monitor.code, screen.monitor.sets = THEIRS, 72, []
    if noticed:
        show(simulation, screen, BRIGHT)
    if end == "restart":
        simulation.crash()
        simulation.start()
    elif end == "shutdown":
        simulation.desk.prepare_for(Shutdown.FOR_GOOD)
        simulation.run(3)
    simulation.desk.stop(lambda: None)
    simulation.run(5)
    assert screen.monitor.sets == []


@pytest.mark.parametrize("named", [0, 0x05, THEIRS, OURS])
def test_a_monitor_that_always_misnames_its_input_is_driven(named):
    simulation, screen = started(connector="HDMI-A-1", stuck={"60": named})
    show(simulation, screen, DARK)
    assert screen.light_nits == approx(110, abs=2)


def test_a_monitor_that_goes_on_naming_the_other_input_is_won_back_by_a_command():
    simulation, screen = started()
    switch(simulation, screen, THEIRS)
    screen.monitor.input, screen.monitor.stuck = OURS, {"60": THEIRS}
    simulation.move_pointer()
    simulation.run(2)
    simulation.set_max(300)
    show(simulation, screen, DARK)
    assert screen.light_nits == approx(150, abs=2)


@pytest.mark.parametrize(
    ("key", "nits"),
    [("input_read_back = false", 110), ('own_input = "DP-1"', 110), ("own_input = 0x11", 220)],
)
def test_the_config_says_which_input_is_ours(key, nits):
    simulation, screen = started(f"[display.Simulated]\n{key}", input=THEIRS)
    show(simulation, screen, DARK)
    assert screen.light_nits == approx(nits, abs=2)


def test_a_first_start_behind_another_computer_is_put_right_on_hdmi():
    simulation, screen = started(connector="HDMI-A-1", input=THEIRS)
    screen.monitor.input = OURS
    show(simulation, screen, DARK)
    assert screen.light_nits == approx(110, abs=2)
