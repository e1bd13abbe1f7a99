"""Screen inverters, and programs that scale the ramp, in simulated time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lumad.light import ramp
from rig.simulation import Simulation


def dimmed(mode="fixed", nits=20, level=255, **facts):
    simulation = Simulation(f'mode = "{mode}"\n')
    screen = simulation.add(**facts)
    simulation.start()
    simulation.set_max(nits)
    screen.show(level)
    simulation.run(20)
    return simulation, screen


def stop(simulation):
    simulation.desk.stop(lambda: None)
    simulation.run(5)


@pytest.mark.parametrize("way_in", ["reversed", "negated"])
@pytest.mark.parametrize("way_out", ["reversed", "negated", "put back", "cleared"])
def test_every_way_to_invert_and_to_undo_it_keeps_the_ceiling_and_black(way_in, way_out):
    simulation, screen = dimmed()
    saved = screen.ramp.table
    ways = {
        "reversed": lambda table: table[:, ::-1],
        "negated": lambda table: 65535 - table,
        "put back": lambda _: saved,
        "cleared": lambda _: ramp.linear(256),
    }
    screen.ramp.table = ways[way_in](saved)
    simulation.run(40)
    assert (screen.level_nits(0), screen.level_nits(255)) == approx((20, 0), abs=0.1)
    simulation.set_max(30)
    simulation.run(5)
    screen.ramp.table = ways[way_out](screen.ramp.table)
    simulation.run(40)
    assert (screen.level_nits(0), screen.level_nits(255)) == approx((0, 30), abs=0.2)
    stop(simulation)
    assert np.array_equal(screen.ramp.table, ramp.linear(256))


def test_a_dark_picture_that_saver_has_raised_keeps_its_levels_apart_when_inverted():
    simulation, screen = dimmed("saver", 200, level=60, laptop=True)
    before = screen.level_nits(60)
    screen.ramp.table = screen.ramp.table[:, ::-1]
    simulation.run(40)
    assert 200 >= screen.level_nits(0) > screen.level_nits(30) > screen.level_nits(60)
    screen.ramp.table = screen.ramp.table[:, ::-1]
    simulation.run(40)
    assert screen.level_nits(60) == approx(before)


def test_a_calibration_loaded_inverted_is_the_baseline_once_it_is_turned_back():
    simulation, screen = dimmed()
    theirs = np.rint(65535 * np.linspace(0, 1, 256) ** np.array([[1.1], [1], [0.9]])).astype(np.uint16)
    for table in (lambda: theirs[:, ::-1], lambda: screen.ramp.table[:, ::-1]):
        screen.ramp.table = table()
        simulation.run(40)
        assert max(screen.level_nits(0), screen.level_nits(255)) == approx(20, rel=0.02)
    stop(simulation)
    assert np.array_equal(screen.ramp.table, theirs)


@pytest.mark.parametrize("from_plain", [True, False])
@settings(max_examples=15)
@given(st.sampled_from([0.25, 0.5, 0.7, 0.8, 1]), st.floats(0.2, 1), st.just(0) | st.floats(0.2, 0.99))
def test_only_a_rival_that_began_with_our_table_is_said_to_have_copied_it(from_plain, bright, green, blue):
    """redshift scales the table that it found, or with `-P` one of 256 times the level, and rounds down."""
    simulation, screen = dimmed()
    start = np.arange(256) * 256 if from_plain else screen.ramp.table
    theirs = (start * bright * np.array([[1], [green], [blue]])).astype(np.uint16)
    for _ in range(12):
        screen.ramp.table = theirs
        simulation.run(5)
    (problem,) = simulation.status()["problems"]
    assert ("copied our dimming" in problem) != from_plain
    stop(simulation)
    assert screen.ramp.white_drive[0] == approx(bright, abs=0.005)
