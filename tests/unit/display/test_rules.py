"""The rules that spare the monitor and the eye, in simulated time."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lumad.settings import TEMPERATURE
from rig.simulation import Simulation

DARK, MIDDLE, BRIGHT = 10, 128, 250
STAY_S = 15 * 60 + 5  # after which a low light is worth a write


def started(config="", **screen):
    """With the user away, so that a light that stays need not wait for a cut."""
    simulation = Simulation(config)
    simulation.idle_s = math.inf
    screen = simulation.add(code=100, **screen)
    simulation.start()
    return simulation, screen


def play(simulation, screen, *levels, seconds=STAY_S):
    for level in levels:
        screen.show(level)
        simulation.run(seconds)
    return [value for _, value in screen.monitor.sets]


def test_a_drop_under_20_percent_is_left_to_the_ramp():
    simulation, screen = started("zones.levels = [0.79, 0.81, 1]")
    assert play(simulation, screen, MIDDLE) == []
    assert screen.light_nits == approx(324, rel=1e-3)
    assert play(simulation, screen, DARK) == [77]


def test_dimming_writes_are_30_s_apart_unless_the_budget_is_unlimited():
    """With a ramp, they are minutes apart anyway."""
    assert play(*started(has_ramp=False), MIDDLE, DARK, seconds=29) == [72]
    assert play(*started(has_ramp=False), MIDDLE, DARK, seconds=31) == [72, 44]
    unlimited = started('wear.writes_per_day = "unlimited"', has_ramp=False)
    assert play(*unlimited, MIDDLE, DARK, seconds=2) == [72, 44]


def test_the_reserved_write_goes_straight_to_the_ceiling():
    simulation, screen = started('wear.writes_per_day = 4\nmode = "average"')
    assert play(simulation, screen, DARK) == [23]
    assert play(simulation, screen, 102, 153, 204, seconds=20) == [23, 35, 59, 100]
    assert screen.light_nits == approx(320, rel=1e-3)


def test_with_no_ramp_the_reserved_write_goes_straight_to_the_ceiling_too():
    simulation, screen = started("wear.writes_per_day = 2", has_ramp=False)
    assert play(simulation, screen, DARK, MIDDLE) == [44, 100]


@pytest.mark.parametrize(("has_ramp", "seconds", "writes"), [(True, STAY_S, 22), (False, 40, 24)])
def test_a_day_of_cuts_stays_inside_the_budget_which_the_next_day_refills(has_ramp, seconds, writes):
    """A backlight is lowered only with a write in hand for its rise, or under a ramp with three."""
    simulation, screen = started(has_ramp=has_ramp)
    assert len(play(simulation, screen, *[DARK, BRIGHT] * 15, seconds=seconds)) == writes
    assert screen.light_nits == approx(400)
    simulation.run(86_400)
    assert simulation.status()["writes_today"] == 0
    assert len(play(simulation, screen, DARK)) == writes + 1


def test_commands_go_through_with_no_budget_and_an_equal_value_is_never_written():
    simulation, screen = started("wear.writes_per_day = 0")
    for nits in (220, 220, 219, 400):
        simulation.set_max(nits)
        simulation.run(5)
    assert play(simulation, screen) == [50, 100]


def test_a_held_key_is_coalesced():
    simulation, screen = started()
    for _ in range(90):
        simulation.set_max("-3")
        simulation.run(1 / 30)
    simulation.run(5)
    assert screen.light_nits == approx(130, rel=1e-3)
    assert len(screen.monitor.sets) <= 4


def test_with_no_ramp_and_no_budget_the_reason_says_why_nothing_dims():
    simulation, screen = started("wear.writes_per_day = 0", has_ramp=False)
    assert play(simulation, screen, DARK) == []
    assert "not dimmed, as today's write budget is spent" in simulation.status()["reason"]


@pytest.mark.parametrize(
    ("before", "after"), list(itertools.permutations([(300, 0), (20, 0), (200, 2500)], 2))
)
def test_a_stop_or_a_change_never_flashes(before, after):
    simulation, _ = started()
    for nits, kelvin in (before, after):
        simulation.set_max(nits)
        simulation.commands.set(TEMPERATURE, kelvin)
        seen = simulation.run(5)
        assert max(seen) <= max(seen[0], seen[-1]) * 1.001
    simulation.desk.stop(lambda: None)
    seen = simulation.run(5)
    assert max(seen) <= max(seen[0], seen[-1]) * 1.001


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from([DARK, MIDDLE, BRIGHT]), st.floats(0.01, 40) | st.just(STAY_S)), max_size=15
    ),
    st.integers(0, 6),
)
def test_no_run_of_scenes_passes_the_ceiling_or_the_budget(scenes, budget):
    simulation, screen = started(f"wear.writes_per_day = {budget}")
    simulation.set_max(300)
    simulation.run(5)
    for level, seconds in scenes:
        screen.show(level)
        assert max(simulation.run(seconds)) <= 300.1
    play(simulation, screen, BRIGHT)
    assert screen.light_nits == approx(300, rel=1e-3)
    assert len(screen.monitor.sets) <= 1 + budget
