"""Each way in which real monitors misbehave: the service copes, or falls back to the ramp and says why."""

import math

import pytest
from pytest import approx

from lumadrivers.sim.faults import Fault
from lumadrivers.sim.monitor import SimulatedMonitor
from rig.simulation import Simulation

STAY_S = 15 * 60
DENIALS = [fault for fault in Fault if fault.startswith("unsupported")]
COPED = [
    Fault.HEARS_SHOWN_INPUT_ONLY,
    Fault.LG_INPUT,
    *(
        Fault.DOUBLED_FIRST_BYTE,
        Fault.REPEATED_HEAD,
        Fault.NO_LENGTH_FLAG,
        Fault.BYTEWISE,
        Fault.CORRUPT_FRAMES,
    ),
    *(Fault.BAD_CHECKSUM, Fault.ZEROS, Fault.SLOW, Fault.READS_255, Fault.READS_0, Fault.READS_31_STEPS),
    *(Fault.ECO_UNTIL_SET, Fault.BAD_CAPABILITIES, *DENIALS),
    *(Fault.EVERY_CHECKSUM_WRONG, Fault.ONE_REPLY_BEHIND, Fault.OFF_AT_0),
    *(Fault.JUNK_HIGH_BYTE, Fault.RESERVED_VOLUMES, Fault.DEFAULT_VOLUME_AT_0),
]
FALLING_BACK = {
    Fault.DEAD: "no DDC/CI answer",
    Fault.ONLY_HEAD: "the reply is corrupt",
    Fault.REVERTS: "drops a new brightness",
    Fault.NEEDS_SAVE: "ignores brightness writes",
    Fault.LOCKED: "ignores brightness writes",
    Fault.HDR: "HDR",
}


def started(config="", folder=None, **monitor):
    simulation = Simulation(config, folder)
    screen = simulation.add(**monitor)
    simulation.start()
    return simulation, screen


def test_every_fault_has_its_case():
    lies = (Fault.READS_50, Fault.READS_LATE, Fault.STEPS_OF_10, Fault.RESTARTS_ON_GET, Fault.RESTARTS_ON_SET)
    assert {*COPED, *FALLING_BACK, *lies, Fault.NO_EFFECT, Fault.DAMAGED_BY_SET, Fault.BACKWARDS} == set(
        Fault
    )


@pytest.mark.parametrize("fault", COPED)
def test_the_backlight_still_does_the_work(fault):
    simulation, screen = started(faults=[fault])
    simulation.assert_reaches(screen, 300, 100, 400)
    screen.show(10)
    simulation.idle_s = math.inf  # so that a light that stays gets its write
    simulation.run(STAY_S + 15)
    assert screen.light_nits == approx(200, rel=0.005)
    assert [value for _, value in screen.monitor.sets][-4:] == [73, 17, 100, 45]
    assert len(screen.monitor.sets) <= 6  # two of them tell another scale from a clamp
    assert (simulation.status()["control"], simulation.status()["problems"]) == ("ddc", [])


@pytest.mark.parametrize("fault", FALLING_BACK)
def test_the_ramp_takes_over_and_status_says_why(fault):
    simulation, screen = started(faults=[fault], code=100)
    simulation.assert_reaches(screen, 300, 100)
    sets = len(screen.monitor.sets)
    for level, nits in ((10, 50), (250, 100)) * 3:
        screen.show(level)
        simulation.run(100)
        assert screen.light_nits == approx(nits, rel=0.005)
    assert len(screen.monitor.sets) == sets <= 6  # each command: the Set, its repeat, and a probe
    assert simulation.status()["control"] == "none"
    assert FALLING_BACK[fault] in simulation.status()["problems"][0]


def test_a_set_with_no_effect_shows_to_no_program_so_the_config_turns_the_backlight_off():
    simulation, screen = started("display.Simulated.backlight = false", faults=[Fault.NO_EFFECT], code=100)
    simulation.assert_reaches(screen, 100)
    assert screen.monitor.transfers == 0
    assert "the config turns it off" in simulation.status()["problems"][0]


@pytest.mark.parametrize("faults", [[], *([fault] for fault in DENIALS)], ids=str)
def test_0x6b_is_used_where_0x10_is_missing(faults):
    simulation, screen = started(faults=faults, vcp=0x6B)
    simulation.assert_reaches(screen, 300)
    assert screen.monitor.sets == [(0x6B, 73)]


def test_hdr_locks_the_backlight_and_a_command_after_it_brings_it_back():
    simulation, screen = started()
    screen.monitor.switch_hdr(True)
    simulation.assert_reaches(screen, 300)
    screen.monitor.switch_hdr(False)
    simulation.assert_reaches(screen, 100)
    assert screen.monitor.code == 17


def test_no_polling_closes_the_monitor_s_menu():
    simulation, screen = started()
    simulation.assert_reaches(screen, 300)
    screen.monitor.menu_open = True
    simulation.run(86_400)
    assert screen.monitor.menu_open


@pytest.mark.parametrize("mute_s", [0, 0.4, 2.2, 7.7, 30, 55])
def test_a_monitor_that_wakes_mute_and_at_factory_brightness_is_right_within_3_s_of_answering(mute_s):
    simulation, screen = started()
    simulation.assert_reaches(screen, 100)
    simulation.set_awake(False)
    screen.show(10)
    simulation.run(600)
    screen.show(250)
    simulation.set_awake(True, mute_s, forgetful=True)
    simulation.run(mute_s + 3)
    assert screen.light_nits == approx(100, rel=0.005)
    assert (screen.monitor.disturbances, simulation.status()["max"]) == (0, 100)


def test_a_monitor_that_resets_itself_just_after_waking_is_put_right_too():
    simulation, screen = started()
    simulation.set_awake(False)
    simulation.set_awake(True)
    simulation.run(1)
    screen.monitor.wake(forgetful=True)
    simulation.run(3)
    assert (screen.monitor.code, simulation.status()["max"]) == (50, 220)


def test_a_monitor_that_stays_mute_is_left_in_peace_until_the_light_has_to_change():
    simulation, screen = started(faults=[Fault.DEAD])
    simulation.run(70)
    transfers = screen.monitor.transfers
    simulation.run(3600)
    assert screen.monitor.transfers == transfers
    screen.monitor.faults = []
    screen.show(10)
    simulation.run(3)
    assert simulation.status()["control"] == "ddc"


def test_a_monitor_that_reads_on_another_scale_keeps_its_light_over_a_restart(tmp_path):
    simulation, screen = started(folder=tmp_path, faults=[Fault.READS_31_STEPS])
    simulation.assert_reaches(screen, 300)
    simulation.crash()
    simulation.start(15)
    assert screen.light_nits == approx(300, rel=0.005)


class Moody(SimulatedMonitor):
    to_lose, rounding = 0, 1

    def _set(self, vcp, value):
        if self.to_lose:
            self.to_lose -= 1
        else:
            super()._set(vcp, value - value % self.rounding)


def cuts(simulation, screen, count, seconds=40):
    for level in (10, 250) * count:
        screen.show(level)
        simulation.run(seconds)


@pytest.mark.parametrize("lost", [1, 3])
def test_lost_sets_never_leave_the_screen_dark(lost):
    simulation, screen = started()
    screen.monitor.__class__ = Moody
    screen.show(10)
    simulation.idle_s = math.inf
    simulation.run(STAY_S + 40)
    assert screen.monitor.code < 50
    screen.monitor.to_lose = lost
    cuts(simulation, screen, 1 if lost == 1 else 3)
    assert screen.light_nits == approx(220, rel=0.005)


def test_a_monitor_that_rounds_down_is_not_written_to_for_ever():
    simulation, screen = started()
    screen.monitor.__class__, screen.monitor.rounding = Moody, 2
    simulation.set_max(300)
    cuts(simulation, screen, 20, STAY_S + 40)
    assert 20 < len(screen.monitor.sets) <= 26


def test_a_fault_long_after_another_gets_fresh_patience():
    simulation, screen = started()
    simulation.set_awake(False)
    simulation.set_awake(True, mute_s=3)
    simulation.run(600)
    screen.monitor.wake(mute_s=1.5)
    simulation.set_max(400)
    simulation.run(4.5)
    assert screen.monitor.code == 100


def test_a_reset_right_after_our_first_write_on_waking_is_not_a_monitor_that_reverts():
    simulation, screen = started()
    simulation.set_awake(False)
    simulation.set_max(390)
    simulation.set_awake(True, forgetful=True)
    simulation.run(1)
    screen.monitor.wake(forgetful=True)
    simulation.run(5)
    assert screen.light_nits == approx(390, rel=0.005)


def test_hdr_s_full_backlight_does_not_stay_the_ceiling():
    simulation, screen = started()
    simulation.assert_reaches(screen, 120)
    screen.monitor.switch_hdr(True)
    cuts(simulation, screen, 1)
    assert (simulation.status()["max"], screen.light_nits) == (120, approx(120, rel=0.005))


def test_with_no_ramp_a_ceiling_set_while_unplugged_and_a_change_in_the_menu_both_hold():
    simulation, screen = started(has_ramp=False, code=72)
    for screen.plugged in (False, True):
        simulation.arrange()
        if not screen.plugged:
            simulation.set_max(256)
        simulation.run(5)
    assert screen.monitor.code == 60
    simulation.set_max(20)
    simulation.run(5)
    screen.monitor.code = 50
    simulation.set_max("+36")
    simulation.run(5)
    assert screen.monitor.code == 60
