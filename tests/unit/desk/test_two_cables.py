"""One monitor on two cables, true twins, and tiles, in simulated time."""

import random

import pytest
from pytest import approx

from lumad.desk.commands import Commands
from lumad.values import parse_ceiling
from lumadrivers.sim.edid import as_tile, make_edid
from lumadrivers.sim.faults import Fault
from rig.seeds import seeds
from rig.simulation import Simulation

DARK, BRIGHT = 10, 250
SHARES = {DARK: 0.5, 128: 0.75, BRIGHT: 1.0}
EDIDS = {
    "two product codes": (make_edid(serial="S1"), make_edid(serial="S1", product=2)),
    "one product code": (make_edid(serial="S1"),) * 2,
    "no serial": (make_edid(), make_edid(product=2)),
}


def started(kind="two product codes", one=True, config="", folder=None, has_ramp=True, **second):
    simulation = Simulation(config, folder)
    left = simulation.add("DP-1", edid=EDIDS[kind][0], has_ramp=has_ramp)
    second |= {"first": left.monitor} if one else {}
    right = simulation.add("DP-2", edid=EDIDS[kind][1], has_ramp=has_ramp, **second)
    simulation.start(10)
    return simulation, left, right


def set_max(simulation, screen, nits):
    Commands(simulation.desk, simulation.status(screen.connector)["id"]).set_max(parse_ceiling(str(nits)))


@pytest.mark.parametrize("kind", EDIDS)
def test_a_dark_half_leaves_the_bright_half_its_light(kind):
    simulation, left, right = started(kind)
    simulation.set_max(300)
    simulation.run(10)
    assert left.monitor.sets == [(0x10, 73)]
    left.show(DARK)
    simulation.idle_s = 2000
    simulation.run(2000)
    assert (left.light_nits, right.light_nits) == approx((150, 300), rel=0.005)
    right.show(DARK)
    simulation.run(2000)
    assert (left.light_nits, right.light_nits, left.monitor.code) == approx((150, 150, 31), rel=0.005)
    right.show(BRIGHT)
    assert max(simulation.run(10)) < 151
    assert (left.light_nits, right.light_nits) == approx((150, 300), rel=0.005)


@pytest.mark.parametrize(("mode", "share"), [("zones", 1), ("auto", 0.8)])
@pytest.mark.parametrize("kind", EDIDS)
def test_one_halfs_command_neither_moves_nor_teaches_the_other(tmp_path, kind, mode, share):
    simulation, left, right = started(kind, config=f'mode = "{mode}"', folder=tmp_path)
    simulation.set_max(220)
    for nits in (100, 380, 60):
        set_max(simulation, right, nits)
        seen = simulation.run(10)
        assert (left.light_nits, right.light_nits) == approx((220 * share, nits * share), rel=0.005)
        assert nits == 100 or max(seen) < 222 * share
        simulation.crash()
        simulation.start(10)
    assert simulation.store.corrected() == ()
    simulation.desk.stop(lambda: None)
    simulation.run(5)
    assert left.light_nits == approx(220, abs=4)


@pytest.mark.parametrize("has_ramp", [False, True])
@pytest.mark.parametrize("kind", EDIDS)
def test_true_twins_keep_a_backlight_each(kind, has_ramp):
    simulation, left, right = started(kind, one=False, has_ramp=has_ramp)
    for ceilings in ((112, 220), (112, 310), (310, 310), (76, 112)):
        for screen, nits in zip((left, right), ceilings, strict=True):
            set_max(simulation, screen, nits)
        simulation.run(10)
        assert (left.light_nits, right.light_nits) == approx(ceilings, rel=0.005)
    assert (left.monitor.code, right.monitor.code) == (10, 20)


def test_the_monitors_menu_moves_both_halves():
    simulation, left, right = started()
    simulation.set_max(310)
    simulation.run(10)
    left.monitor.code, left.monitor.sets = 20, []
    left.show(DARK)
    simulation.run(10)
    assert (left.light_nits, right.light_nits) == approx((56, 112), rel=0.02)
    assert left.monitor.sets == []


def test_a_half_that_does_not_answer_gets_its_light_through_the_other():
    simulation, left, right = started(faults=[Fault.DEAD])
    simulation.set_max(300)
    left.show(DARK)
    simulation.idle_s = 2000
    simulation.run(2000)
    assert (left.light_nits, right.light_nits) == approx((150, 300), rel=0.005)


@pytest.mark.parametrize("faults", [[], [Fault.HEARS_SHOWN_INPUT_ONLY]])
def test_a_monitor_that_shows_only_one_of_its_cables_is_driven_on_either(faults):
    simulation, left, right = started(faults=faults)
    left.monitor.faults = faults
    for screen, nits in ((left, 300), (right, 100), (left, 350)):
        left.monitor.input = screen.monitor.own_input
        simulation.set_max(nits)
        simulation.run(20)
        assert screen.light_nits == approx(nits, rel=0.005)
        assert not simulation.status(screen.connector)["switched_away"]


def test_the_half_that_stays_has_the_backlight_to_itself():
    simulation, left, right = started()
    set_max(simulation, left, 112)
    simulation.run(10)
    right.plugged = False
    simulation.arrange()
    simulation.run(120)
    assert (left.light_nits, left.monitor.code) == (approx(112, rel=0.005), 20)


@pytest.mark.parametrize("seed", seeds(2), ids="seed{}".format)
@pytest.mark.parametrize("one", [True, False], ids=["one monitor", "twins"])
@pytest.mark.parametrize("kind", EDIDS)
def test_after_random_events_each_picture_has_its_light(tmp_path, kind, one, seed):
    chance = random.Random(seed)
    simulation, *screens = started(kind, one, folder=tmp_path)
    ceilings, levels = [220, 220], [BRIGHT, BRIGHT]
    for _ in range(25):
        side = chance.randrange(2)
        match chance.choice(["scene", "scene", "one", "one", "all", "sleep", "crash"]):
            case "scene":
                levels[side] = chance.choice([DARK, BRIGHT])
                screens[side].show(levels[side])
            case "one":
                ceilings[side] = chance.choice([45, 120, 300, 400])
                set_max(simulation, screens[side], ceilings[side])
            case "all":
                ceilings = [chance.choice([80, 125, 350])] * 2
                simulation.set_max(ceilings[0])
            case "sleep":
                simulation.set_awake(False)
                simulation.run(10)
                simulation.set_awake(True)
            case "crash":
                simulation.run(3)
                simulation.crash()
                simulation.start(0)
        simulation.run(chance.choice([0.05, 0.3, 2, 10]))
    simulation.run(120)
    wishes = [nits * SHARES[level] for nits, level in zip(ceilings, levels, strict=True)]
    assert [each.light_nits for each in screens] == approx(wishes, rel=0.005)


@pytest.mark.parametrize("mode", ["comfort", "zones"])
def test_a_page_gives_the_same_light_on_either_tile(mode):
    simulation = Simulation(f'mode = "{mode}"')
    left = simulation.add("DP-1", edid=as_tile(make_edid(), 0))
    right = simulation.add("DP-2", edid=as_tile(make_edid(), 1), first=left.monitor)
    simulation.start()
    lights = []
    for levels in ((DARK, DARK), (BRIGHT, DARK), (DARK, DARK), (DARK, BRIGHT)):
        for screen, level in zip((left, right), levels, strict=True):
            screen.show(level)
        simulation.arrange()
        simulation.run(60)
        assert left.light_nits == right.light_nits
        lights.append(left.light_nits)
    assert lights[1] == approx(lights[3], rel=0.01) and lights[1] != approx(lights[0], rel=0.1)
