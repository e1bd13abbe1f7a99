"""Equal monitors, shared ramps, and other programs' ramps, in simulated time."""

from dataclasses import replace

import numpy as np
from pytest import approx

from lumad.desk.commands import Commands
from lumad.settings import TEMPERATURE
from lumad.values import CeilingChange
from lumadrivers.sim.edid import make_edid
from rig.common import real_data
from rig.simulation import Simulation


def test_equal_monitors_keep_their_own_settings_as_they_come_and_go():
    simulation = Simulation()
    left, right = (simulation.add(name, edid=make_edid()) for name in ("DP-1", "DP-2"))
    right.plugged = False
    simulation.start()
    Commands(simulation.desk, simulation.status()["id"]).set_max(CeilingChange(100))
    for plugged in ((True, True), (False, True), (True, False), (True, True)):
        left.plugged, right.plugged = plugged
        simulation.arrange()
        simulation.run(5)
        ceilings = [simulation.status(each.connector)["max"] for each in (left, right) if each.plugged]
        assert ceilings == [nits for nits, there in zip((100, 220), plugged, strict=True) if there]


def test_mirrored_outputs_on_one_ramp_are_matched_by_their_backlights():
    simulation = Simulation()
    first, second = simulation.add("DP-1"), simulation.add("DP-2", max_code=360)
    second.output, second.ramp = replace(second.output, ramp=first.ramp), first.ramp
    simulation.start()
    simulation.set_max(300)
    simulation.run(5)
    assert (first.light_nits, second.light_nits) == approx((300, 300), rel=0.005)
    assert "mirrored" in simulation.status()["problems"][0]


def test_both_tiles_of_one_monitor_get_the_same_ramp():
    edid = bytearray.fromhex(real_data("edid/usb-apple-studio-display.hex").read_text())
    simulation = Simulation()
    first = simulation.add("DP-1", edid=bytes(edid))
    location = edid.index(bytes.fromhex("1200168010")) + 5
    edid[location] ^= 0x10
    edid[location | 127] = (edid[location | 127] + 0x10) % 256
    second = simulation.add("DP-2", edid=bytes(edid))
    simulation.start()
    simulation.commands.set(TEMPERATURE, 3000)
    simulation.run(5)
    assert len(simulation.desk.runners) == 1
    assert first.ramp.white_drive == second.ramp.white_drive != [1, 1, 1]
    assert second.monitor.transfers == 0


def dimmed_by_the_ramp():
    simulation = Simulation()
    screen = simulation.add()
    linear = screen.ramp.table
    simulation.start()
    simulation.set_max(20)
    simulation.run(5)
    return simulation, screen, linear


def test_a_rival_costs_two_flickers_and_resume_takes_the_ramp_back():
    simulation, screen, linear = dimmed_by_the_ramp()
    theirs = (linear * [[1], [0.9], [0.7]]).astype(np.uint16)
    fights = 0
    for _ in range(100):
        screen.ramp.table = theirs
        simulation.run(5)
        fights += not np.array_equal(screen.ramp.table, theirs)
    assert fights <= 2
    assert "keeps rewriting" in simulation.status()["problems"][0]
    simulation.commands.resume()
    simulation.run(5)
    assert screen.ramp.table == approx(theirs * (20 / 43.6) ** (1 / 2.2), abs=3)  # 43.6 cd/m² is code 1


def test_a_calibration_loaded_now_and_then_is_no_rival():
    simulation, screen, linear = dimmed_by_the_ramp()
    for _ in range(10):
        screen.ramp.table = (linear * 0.99).astype(np.uint16)
        simulation.run(300)
        assert screen.light_nits == approx(20 * 0.99**2.2, rel=0.005)


def test_a_locker_that_fades_to_black_and_puts_our_table_back_does_not_dim_twice():
    simulation, screen, _ = dimmed_by_the_ramp()
    ours = screen.ramp.table
    screen.ramp.table = ours * 0
    simulation.run(60)
    assert screen.light_nits == 0
    screen.ramp.table = ours
    simulation.run(60)
    assert screen.light_nits == approx(20, rel=0.005)
    simulation.desk.stop(lambda: None)
    simulation.run(5)
    assert screen.ramp.white_drive == [1, 1, 1]


def test_our_own_table_put_back_after_a_fade_is_no_rival():
    simulation, screen, _ = dimmed_by_the_ramp()
    ours = screen.ramp.table
    for table in (ours // 2, ours // 4, ours):
        screen.ramp.table = table
        simulation.run(7)
    simulation.set_max(300)
    simulation.run(5)
    assert screen.light_nits == approx(300, rel=0.005)
