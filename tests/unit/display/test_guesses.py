"""lumad's own guesses about a healthy monitor of 40 to 400 cd/m², and the ways back from a wrong one."""

from dataclasses import replace

import pytest
from pytest import approx

from lumad.display.events import InputAndVolume, Notice
from lumadrivers.sim.faults import Fault
from rig.simulation import Simulation


def started(mode="fixed", config="", folder=None, **monitor):
    simulation = Simulation(f'mode = "{mode}"\n{config}', folder)
    screen = simulation.add(**monitor)
    simulation.start()
    return simulation, screen


def set_max(simulation, value, seconds=15):
    simulation.set_max(value)
    simulation.run_through_restarts(seconds)


def replug(simulation, screen, meanwhile):
    screen.plugged = False
    simulation.arrange()
    simulation.run(2)
    meanwhile()
    screen.plugged = True
    simulation.arrange()


def sleep(simulation, screen, meanwhile, seconds=900):
    simulation.set_awake(False)
    simulation.run(seconds)
    meanwhile()
    simulation.set_awake(True)


def nap(simulation, screen, meanwhile):
    sleep(simulation, screen, meanwhile, seconds=20)


def blink(simulation, screen, meanwhile):
    meanwhile()
    simulation.desk.runners[simulation.status()["id"]].send(Notice.MAYBE_POWER_CYCLED)


def sleep_unplugged(simulation, screen, meanwhile):
    """As a monitor does that drops its link in deep sleep, and is slow to raise it."""
    simulation.set_awake(False)
    simulation.run(900)
    replug(simulation, screen, lambda: (simulation.set_awake(True), meanwhile(), screen.monitor.wake()))


def hdr(simulation, screen, meanwhile):
    for on in (True, False):
        screen.output = replace(screen.output, hdr=on)
        simulation.arrange()
        if on:
            simulation.run(20)
            meanwhile()


def switch_input(simulation, screen, meanwhile):
    runner = simulation.desk.runners[simulation.status()["id"]]
    runner.send(Notice.INPUT_SWITCH_DUE)
    screen.monitor.input = 0x0F
    runner.send(InputAndVolume(0x0F, switched=True))
    simulation.run(20)
    screen.monitor.input = screen.monitor.own_input
    replug(simulation, screen, meanwhile)


def comes_back(simulation, screen, absence, code=None):
    """Return the light after an absence that ends at this code, or else at the one that it began with."""
    absence(simulation, screen, lambda: code is None or setattr(screen.monitor, "code", code))
    simulation.run(15)
    return screen.light_nits


def behind_a_kvm_switch(mode="fixed", folder=None):
    simulation, screen = started(mode, folder=folder)
    screen.show(10)
    for nits in (100, 80, 50):
        set_max(simulation, nits, 1)
        comes_back(simulation, screen, replug)
    assert "restarts" in simulation.status()["problems"][0]
    return simulation, screen


@pytest.mark.parametrize("mode", ["fixed", "auto"])
@pytest.mark.parametrize(
    ("command", "nits"),
    [
        (lambda commands, simulation: simulation.set_max(300), 300),
        (lambda commands, simulation: simulation.set_max("+100"), 150),
        (lambda commands, simulation: commands.set_brightness(200), 200),
    ],
    ids=["set-max", "a step", "a slider"],
)
def test_a_command_for_more_light_clears_a_monitor_behind_a_kvm_switch(mode, command, nits):
    simulation, screen = behind_a_kvm_switch(mode)
    command(simulation.commands, simulation)
    simulation.run(2)
    assert (screen.light_nits, simulation.status()["problems"]) == (approx(nits, rel=0.01), [])


def test_light_that_the_ramp_can_give_costs_no_try():
    simulation, screen = behind_a_kvm_switch()
    transfers = screen.monitor.transfers
    for value in (20, "+10", 50, "-5"):
        set_max(simulation, value)
    assert (screen.monitor.transfers, screen.light_nits) == (transfers, approx(45, rel=0.01))


@pytest.mark.parametrize("fault", [Fault.RESTARTS_ON_GET, Fault.RESTARTS_ON_SET])
def test_a_monitor_that_does_restart_gets_one_try_and_ever_rarer_ones(tmp_path, fault):
    simulation, screen = started(folder=tmp_path, code=10)
    screen.monitor.faults = [fault]
    set_max(simulation, 50, 60)
    restarts = []
    for wait_s in (0, 0, 300, 400, 700, 700):
        simulation.run(wait_s)
        for _ in range(5):
            set_max(simulation, 300, 3)
        restarts.append(screen.monitor.restarts)
        simulation.crash()
        simulation.start()
    assert restarts == [4, 4, 4, 5, 5, 6]


@pytest.mark.parametrize(
    ("absence", "code"), [(replug, 100), (replug, 3), (sleep, 100), (nap, 80), (blink, 80)]
)
def test_the_menu_counts_on_a_monitor_that_has_shown_that_it_remembers(tmp_path, absence, code):
    simulation, screen = started(folder=tmp_path)
    set_max(simulation, 130)
    comes_back(simulation, screen, absence)
    set_max(simulation, 112)
    simulation.crash()
    simulation.start(15)
    assert comes_back(simulation, screen, absence, code) == approx(40 + 3.6 * code, rel=0.005)


@pytest.mark.parametrize("code", [80, 37, 3])
@pytest.mark.parametrize("absence", [sleep, nap, blink, sleep_unplugged, hdr, switch_input])
def test_a_jump_that_comes_with_an_event_teaches_nothing_and_moves_no_other_display(absence, code):
    simulation = Simulation('mode = "auto"')
    screen, other = simulation.add(), simulation.add("DP-2")
    simulation.start()
    for each in (screen, other):
        each.show(10)  # whose level is the ceiling
    set_max(simulation, 130)
    comes_back(simulation, screen, replug)  # to remember through one kind of absence proves no other
    lessons = simulation.store.corrected()
    for _ in range(2):
        assert comes_back(simulation, screen, absence, code) == approx(130, rel=0.005)
    assert (other.light_nits, simulation.store.corrected()) == (approx(130, rel=0.005), lessons)


@pytest.mark.parametrize("faults", [[], [Fault.HEARS_SHOWN_INPUT_ONLY]], ids=str)
def test_a_reset_as_the_input_comes_back_is_no_wish(faults):
    simulation, screen = started(faults=faults)
    set_max(simulation, 130)
    runner = simulation.desk.runners[simulation.status()["id"]]
    runner.send(InputAndVolume(screen.monitor.input))
    runner.send(Notice.INPUT_SWITCH_DUE)
    screen.monitor.input = 0x0F
    runner.send(InputAndVolume(0x0F, switched=True))
    simulation.run(900)
    screen.monitor.input, screen.monitor.code = screen.monitor.own_input, 80
    simulation.set_mode("fixed")  # which looks for a change from outside
    simulation.run(15)
    assert (simulation.status()["max"], screen.light_nits) == (130, approx(130, rel=0.005))


def test_a_monitor_that_outlasts_a_nap_may_forget_in_a_long_sleep():
    simulation, screen = started()
    set_max(simulation, 130)
    comes_back(simulation, screen, nap)
    assert comes_back(simulation, screen, sleep, 80) == approx(130, rel=0.005)
    assert comes_back(simulation, screen, replug, 80) == approx(130, rel=0.005)


def test_a_monitor_that_outlasts_a_replug_may_forget_in_a_power_cut():
    simulation, screen = started()
    set_max(simulation, 130)
    comes_back(simulation, screen, replug)
    assert comes_back(simulation, screen, replug, 75) == approx(130, rel=0.005)


def test_to_wake_at_the_code_that_it_always_wakes_at_shows_no_memory():
    simulation, screen = started()
    set_max(simulation, 328)
    comes_back(simulation, screen, sleep, 80)
    set_max(simulation, 130)
    assert comes_back(simulation, screen, sleep, 80) == approx(130, rel=0.005)


def test_a_top_that_an_eco_mode_has_set_is_tested_again_by_a_command_for_the_most_light():
    simulation, screen = started(true_codes=(0, 60))
    set_max(simulation, 400)
    sets = len(screen.monitor.sets)
    set_max(simulation, "+10%", 700)
    assert len(screen.monitor.sets) == sets
    set_max(simulation, "+10%", 700)
    assert (screen.monitor.code, simulation.status()["backlight_codes"]) == (60, [1, 60])
    screen.monitor.true_codes = None
    set_max(simulation, "100%")
    assert (screen.light_nits, simulation.status()["learnt"]) == (approx(400), [])


@pytest.mark.parametrize("mode", ["zones", "saver"])
@pytest.mark.parametrize("kind", [{"laptop": True}, {"has_ramp": False}, {}], ids=str)
def test_a_lock_leaves_the_backlight_at_the_ceiling_for_the_next_user(mode, kind):
    simulation, screen = started(mode, connector="eDP-1" if "laptop" in kind else "DP-1", **kind)
    set_max(simulation, 220)
    simulation.idle_s = 2000
    screen.show(10)
    nits = simulation.run(2000)[-1]
    simulation.desk.prepare_for(None, locked=True)
    assert max(simulation.run(0.5)) <= 221
    assert screen.monitor.light_nits() == approx(220, rel=0.01)
    if mode == "zones" and screen.output.ramp:
        assert screen.light_nits == approx(110, rel=0.01)
    simulation.desk.prepare_for(None)
    assert simulation.run(120)[-1] == approx(nits, rel=0.03)


def test_a_section_goes_by_the_name_of_an_output_that_comes_late_and_outlasts_it():
    simulation = Simulation('[display."DisplayPort-0"]\nmin_luminance = 40\nmax_luminance = 200')
    screen = simulation.add()
    screen.plugged, output = False, replace(screen.output, name="DisplayPort-0")
    simulation.start()
    simulation.set_max(112)
    for outputs, code in (([], 20), ([output], 45), ([], 45)):
        simulation.desk.arrange([screen.as_found()], outputs)
        simulation.run(10)
        assert screen.monitor.code == code
