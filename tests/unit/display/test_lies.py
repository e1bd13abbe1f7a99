"""Monitors whose range or read-back is wrong, or that a message restarts. The light is 40 to 400 cd/m²."""

import itertools

import numpy as np
import pytest
from pytest import approx

from lumad.display.events import Notice
from lumad.settings import CURVE, TEMPERATURE
from lumadrivers.sim.faults import Fault
from rig.simulation import Simulation

FIXED = 'mode = "fixed"\n'
UNREAD = FIXED + "display.Simulated.read_back = false\n"


def started(config=FIXED, folder=None, **monitor):
    simulation = Simulation(config, folder)
    screen = simulation.add(**monitor)
    simulation.start()
    return simulation, screen


def replug(simulation, screen, away_s=1):
    for screen.plugged in (False, True):
        simulation.arrange()
        simulation.run(away_s if not screen.plugged else 0)


def sleep_and_wake(simulation, screen):
    simulation.set_awake(False)
    simulation.run(60)
    simulation.set_awake(True)


@pytest.mark.parametrize("fault", [Fault.RESTARTS_ON_GET, Fault.RESTARTS_ON_SET])
def test_a_monitor_is_restarted_three_times_ever_and_resume_tries_once_more(tmp_path, fault):
    simulation = Simulation(FIXED, tmp_path)
    screen = simulation.add(faults=[fault], code=100)
    simulation.start(0)
    simulation.set_max(120)
    simulation.run_through_restarts(60)
    assert (screen.monitor.restarts, screen.light_nits) == (3, approx(120, rel=0.005))
    assert "restarts" in simulation.status()["problems"][0] and simulation.status()["learnt"]
    transfers = screen.monitor.transfers
    simulation.crash()
    simulation.start()
    sleep_and_wake(simulation, screen)
    simulation.assert_reaches(screen, 80)
    assert screen.monitor.transfers == transfers
    simulation.commands.resume()
    simulation.run_through_restarts(60)
    assert screen.monitor.restarts == 4
    screen.monitor.faults = []
    simulation.commands.reset()
    simulation.assert_reaches(screen, 220)
    assert (screen.monitor.code, simulation.status()["learnt"]) == (50, [])


@pytest.mark.parametrize("fault", [Fault.RESTARTS_ON_GET, Fault.RESTARTS_ON_SET])
@pytest.mark.parametrize("late_s", [2.2, 2.8])
def test_a_restart_that_the_kernel_tells_of_late_is_not_repeated_meanwhile(fault, late_s):
    simulation, screen = started()
    screen.monitor.faults = [fault]
    for nits in range(100, 100 + round(10 * late_s)):  # a held key
        simulation.set_max(nits)
        simulation.run(0.1)
    assert screen.monitor.restarts == 1


def test_a_blink_that_the_kernel_tells_of_twice_counts_once():
    simulation, screen = started()
    screen.monitor.faults = [Fault.RESTARTS_ON_GET]
    simulation.set_max(120)
    (runner,) = simulation.desk.runners.values()
    for notice in (Notice.UNPLUGGED, Notice.MAYBE_POWER_CYCLED) * 2:
        simulation.run(0.1)
        runner.send(notice)
    assert runner.display.learnt.record.restarts == 1


@pytest.mark.parametrize("period_s", [0.3, 1, 2, 5])
def test_a_loose_cable_is_not_blamed_on_the_messages(period_s):
    simulation, screen = started()
    for _ in range(20):
        replug(simulation, screen)
        simulation.run(period_s)
    simulation.assert_reaches(screen, 400)


def test_a_monitor_that_is_unplugged_after_a_write_now_and_then_is_forgiven():
    simulation, screen = started()
    for nits in (100, 200, 300, 150, 250):
        simulation.set_max(nits)
        simulation.run(1)
        replug(simulation, screen)
        simulation.run(3600)
        simulation.assert_reaches(screen, 400)


@pytest.mark.parametrize(("has_ramp", "nits"), [(True, 40), (False, 43.6)])
def test_a_dark_picture_never_brings_code_0(has_ramp, nits):
    simulation, screen = started("", faults=[Fault.OFF_AT_0], has_ramp=has_ramp)
    simulation.set_max(80)
    screen.show(10)
    assert min(simulation.run(100)) > 30
    assert screen.light_nits == approx(nits, rel=0.005)


def test_with_no_ramp_the_users_own_ceiling_may_use_code_0_unless_the_config_forbids_it():
    for config, code in ((FIXED, 0), (FIXED + "display.Simulated.backlight_codes = [1, 100]", 1)):
        simulation, screen = started(config, has_ramp=False)
        simulation.set_max(40)
        simulation.run(5)
        assert screen.monitor.code == code


@pytest.mark.parametrize("first_nits", [400, 300, 200, 170])
@pytest.mark.parametrize("code", [20, 31])
def test_a_top_that_clamps_is_learnt_and_stored(tmp_path, first_nits, code):
    simulation, screen = started(folder=tmp_path, true_codes=(0, 31), code=code)
    simulation.assert_reaches(screen, first_nits, 120)
    assert simulation.status()["backlight_codes"] == [1, 31]
    simulation.crash()
    simulation.start()
    sets = len(screen.monitor.sets)
    simulation.assert_reaches(screen, 380, 60)
    assert len(screen.monitor.sets) == sets + 2
    assert "code 31" in simulation.status()["learnt"][0]
    simulation.commands.reset()
    simulation.run(15)
    assert simulation.status()["learnt"] == []


@pytest.mark.parametrize("faults", [[], [Fault.JUNK_HIGH_BYTE]], ids=str)
@pytest.mark.parametrize("claim", [0xFF64, 0x6464, 0x0164])
def test_junk_in_a_high_byte_of_the_brightness_costs_no_flash(claim, faults):
    simulation, screen = started(claims={"10": claim}, faults=faults, code=25)
    assert simulation.status()["max"] == 130
    simulation.assert_reaches(screen, 220)
    assert screen.monitor.sets == [(0x10, 50)]


@pytest.mark.parametrize(
    ("max_code", "code"), [(100, 25), (100, 0), (255, 200), (0xFFFF, 41662), (0xFFFF, 0)]
)
def test_a_maximum_of_ffff_is_believed_only_of_a_monitor_that_uses_it(max_code, code):
    simulation, screen = started(claims={"10": 0xFFFF}, max_code=max_code, code=code)
    simulation.assert_reaches(screen, 220, 400, 120)
    assert len(screen.monitor.sets) == 3 or (max_code, code) == (100, 0)


def test_a_maximum_that_changes_is_followed():
    simulation, screen = started()
    screen.monitor.max_code, screen.monitor.code = 255, 200
    simulation.set_mode("fixed")
    simulation.run(5)
    simulation.assert_reaches(screen, 400, 120)


def test_a_held_key_on_any_command_costs_three_readings_a_second():
    simulation, screen = started()
    transfers = screen.monitor.transfers
    for _ in range(60 * 25):
        simulation.set_mode("fixed")
        simulation.run(0.04)
    assert (screen.monitor.transfers - transfers) / 2 <= 25 + 3 * 60  # a reading is a request and a reply
    simulation.assert_reaches(screen, 120)


def test_a_floor_that_clamps_is_learnt_too():
    simulation, screen = started(true_codes=(23, 100))
    simulation.assert_reaches(screen, 60, 20, 300)


def test_an_end_is_forgotten_when_the_monitor_is_found_beyond_it():
    simulation, screen = started(true_codes=(0, 63))
    simulation.assert_reaches(screen, 400)
    screen.monitor.true_codes, screen.monitor.code = None, 80
    simulation.assert_reaches(screen, 220, 400)


@pytest.mark.parametrize(("codes", "max_code"), [((10, 60), 100), ((0, 255), 100)])
def test_the_config_gives_the_codes_that_work(codes, max_code):
    config = FIXED + f"display.Simulated.backlight_codes = {list(codes)}"
    simulation, screen = started(config, true_codes=codes, max_code=max_code)
    simulation.assert_reaches(screen, 400, 120, 40, 10)
    assert all(codes[0] <= value <= codes[1] for _, value in screen.monitor.sets)


def test_coarse_steps_are_neither_a_clamp_nor_a_lock():
    simulation, screen = started(faults=[Fault.STEPS_OF_10])
    for nits in (300, 135, 150, 365, 100, 400):
        simulation.set_max(nits)
        simulation.run(15)
        assert nits - 18 <= screen.light_nits <= nits * 1.005
    assert (simulation.status()["learnt"], simulation.status()["problems"]) == ([], [])


def test_after_darker_is_held_down_with_no_ramp_brighter_shows_by_the_second_press():
    simulation = Simulation()
    screen = simulation.add("eDP-1", laptop=True, has_ramp=False, max_code=15)
    simulation.start()
    for level in (255, 10):
        screen.show(level)
        for step in ["-5%"] * 30:
            simulation.set_max(step)
            simulation.run(0.5)
        assert screen.monitor.code == 1
        for step in ["+5%"] * 2:
            simulation.set_max(step)
            simulation.run(0.5)
        assert screen.monitor.code > 1


def test_darker_shows_at_once_where_a_tint_keeps_the_light_under_the_ceiling():
    simulation, screen = started()
    simulation.set_max(400)
    simulation.commands.set(TEMPERATURE, 2500)
    simulation.run(5)
    nits = screen.light_nits
    simulation.set_max("-20")
    simulation.run(5)
    assert screen.light_nits == approx(nits - 20, abs=1)


@pytest.mark.parametrize("fault", [Fault.READS_50, Fault.ONLY_HEAD, Fault.READS_31_STEPS])
def test_with_no_read_back_a_command_is_one_write(fault):
    simulation, screen = started(UNREAD, faults=[fault], code=30)
    assert (screen.monitor.sets, simulation.status()["estimated"]) == ([], True)
    simulation.assert_reaches(screen, 380)
    assert (screen.monitor.sets, simulation.status()["estimated"]) == ([(0x10, 95)], False)
    simulation.set_awake(False)
    simulation.set_awake(True, forgetful=True)
    simulation.run(15)
    assert screen.light_nits == approx(380, rel=0.005)


@pytest.mark.parametrize("fault", [Fault.READS_50, Fault.ONLY_HEAD, Fault.READS_0])
def test_without_that_key_status_names_it_and_claims_no_known_light(fault):
    simulation, _ = started(faults=[fault])
    simulation.set_max(380)
    simulation.run(15)
    status = simulation.status()
    assert status["estimated"] and "read_back = false" in str(status["problems"] + status["hints"])


@pytest.mark.parametrize("fault", [Fault.ONE_REPLY_BEHIND, Fault.READS_LATE])
@pytest.mark.parametrize("gap_s", [0.4, 1, 2.5, 15])
def test_late_replies_are_never_taken_for_the_users_change(fault, gap_s):
    simulation, screen = started(faults=[fault])
    for nits in (300, 305, 100, 250, 245, 380, 150):
        simulation.set_max(nits)
        simulation.run(gap_s)
    simulation.run(15)
    simulation.set_mode("fixed")  # which looks for a change from outside
    simulation.run(15)
    assert (simulation.status()["max"], screen.light_nits) == (150, approx(150, rel=0.005))
    assert (simulation.status()["problems"], simulation.status()["learnt"]) == ([], [])


@pytest.mark.parametrize(("setting", "nits"), [("undo", 120), ("follow", 400)])
def test_the_config_says_what_becomes_of_a_reset_that_nothing_announces(setting, nits):
    simulation, screen = started(FIXED + f'display.Simulated.outside_changes = "{setting}"')
    simulation.assert_reaches(screen, 120)
    screen.monitor.code = 100
    simulation.set_mode("fixed")
    simulation.run(5)
    assert (simulation.status()["max"], screen.light_nits) == (nits, approx(nits, rel=0.005))
    assert ("undo" in str(simulation.status()["hints"])) == (setting == "follow")


@pytest.mark.parametrize(("code", "nits"), [(80, 328), (10, 76), (75, 120), (100, 120), (50, 120)])
def test_a_change_in_the_menu_outlasts_a_first_replug_but_a_reset_does_not(code, nits):
    simulation, screen = started()
    simulation.assert_reaches(screen, 120)
    screen.monitor.code = code
    replug(simulation, screen)
    simulation.run(15)
    assert (simulation.status()["max"], screen.light_nits) == approx((nits, nits), rel=0.005)
    assert len(screen.monitor.sets) == 1 + (nits == 120)


def test_a_monitor_that_falls_back_to_its_menus_value_does_not_move_the_ceiling_again():
    simulation, screen = started()
    for nits in (328, 120):
        screen.monitor.code = 80
        replug(simulation, screen)
        simulation.run(15)
        assert screen.light_nits == approx(nits, rel=0.005)
        simulation.assert_reaches(screen, 120)


def test_a_ceiling_set_during_sleep_beats_an_earlier_change_in_the_menu():
    simulation, screen = started()
    screen.monitor.code = 80
    simulation.set_awake(False)
    simulation.set_max(120)
    simulation.set_awake(True)
    simulation.run(15)
    assert screen.light_nits == approx(120, rel=0.005)


def test_a_change_of_curve_fades_one_way_even_when_another_overtakes_it():
    simulation, _ = started()
    simulation.commands.set(CURVE, "gamma:1.8")
    greys = [nits for nits, _ in itertools.groupby(simulation.run(0.2, level=128))]
    simulation.commands.set(CURVE, "gamma:1.6")
    greys += [nits for nits, _ in itertools.groupby(simulation.run(2, level=128))][1:]
    steps = np.diff(greys)
    assert greys[-1] == approx(220 * (128 / 255) ** 1.6, rel=0.01)
    assert steps.min() > 0 and steps.max() < steps.sum() / 6
