"""When a monitor's backlight leaves the ceiling, and how it returns. The light is the monitor's own.

The monitor gives 40 cd/m² and 3.6 more for each code, so a ceiling of 300 has code 73, and half of it 31.
"""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

from lumad.display.events import Notice
from lumad.settings import TEMPERATURE
from lumadrivers.sim.faults import Fault
from rig.pictures import scene
from rig.simulation import Simulation

DARK, MIDDLE, BRIGHT = 10, 128, 250
STAY_S = 15 * 60 + 10
HIGH_AND_LOW = {"zones": (BRIGHT, DARK), "comfort": (DARK, 255), "oled": (DARK, 255), "average": (255, DARK)}


def started(mode="zones", config="", nits=300, **screen):
    simulation = Simulation(f'mode = "{mode}"\n{config}')
    screen = simulation.add(**screen)
    screen.show(HIGH_AND_LOW[mode][0])
    simulation.start()
    simulation.set_max(nits)
    simulation.run(40)
    return simulation, screen


def stay_away(simulation, seconds=STAY_S):
    simulation.idle_s = math.inf
    simulation.run(seconds)
    simulation.idle_s = 0


def lowered(mode="zones", **settings):
    simulation, screen = started(mode, **settings)
    screen.show(HIGH_AND_LOW[mode][1])
    stay_away(simulation)
    assert screen.monitor.light_nits() < 160
    screen.monitor.sets.clear()
    return simulation, screen


def codes(screen):
    return [code for _, code in screen.monitor.sets]


def in_span(seen):
    return 0.95 * min(seen[0], seen[-1]) <= min(seen) and max(seen) <= 1.05 * max(seen[0], seen[-1])


def cut(simulation, level):
    """Return the light at which the move ends."""
    simulation.screens[0].show(level)
    seen = simulation.run(10)
    assert in_span(seen), seen
    return seen[-1]


def drift(simulation, levels):
    """Too slowly to be a cut or a film."""
    seen = []
    for level in levels:
        simulation.screens[0].show(level)
        seen += simulation.run(0.7)
    return seen


@pytest.mark.parametrize("mode", HIGH_AND_LOW)
def test_a_change_of_window_each_minute_costs_no_write_and_few_readings(mode):
    simulation, screen = started(mode)
    screen.monitor.sets.clear()
    closings = 0
    for level in HIGH_AND_LOW[mode] * 15:
        screen.monitor.menu_open = True
        cut(simulation, level)
        simulation.run(50)
        closings += not screen.monitor.menu_open
    assert (codes(screen), closings) == ([], 3)


@pytest.mark.parametrize("mode", ["zones", "comfort", "oled"])
def test_a_light_that_has_stayed_gets_its_write_at_the_next_cut_to_it(mode):
    (simulation, screen), (high, low) = started(mode), HIGH_AND_LOW[mode]
    screen.monitor.sets.clear()
    nits = cut(simulation, low)
    simulation.run(2 * STAY_S)
    cut(simulation, high)
    assert codes(screen) == []
    assert cut(simulation, low) == approx(nits, rel=0.005)
    assert len(codes(screen)) == 1 and screen.monitor.light_nits() < 190
    for level in (high, low):  # this time it has not stayed
        cut(simulation, level)
    assert codes(screen)[1:] == [73]


def test_the_write_waits_until_the_light_has_stayed_and_the_user_has_left():
    simulation, screen = started()
    screen.show(DARK)
    stay_away(simulation, 14 * 60)
    simulation.idle_s = 4 * 60
    simulation.run(3600)
    assert screen.monitor.code == 73
    stay_away(simulation, 5 * 60 + 5)
    assert (screen.monitor.code, screen.light_nits) == (31, approx(150, rel=0.005))


@pytest.mark.parametrize(("mode", "low"), [("zones", 0), ("comfort", 215), ("average", 0)])
def test_whoever_watches_a_film_is_not_away(mode, low):
    simulation, screen = started(mode)
    screen.capture.show(scene(low, low + 36))
    simulation.run(STAY_S - 60)
    simulation.idle_s = math.inf
    frames = [scene(low, low + 36 + seed // 10, seed) for seed in range(40)]
    for frame in itertools.islice(itertools.cycle(frames), 240):
        screen.capture.show(frame)
        simulation.run(0.4)
    assert screen.monitor.code == 73 and screen.light_nits < 200
    simulation.run(5 * 60 + 5)
    assert screen.monitor.light_nits() < 200


@pytest.mark.parametrize("mode", HIGH_AND_LOW)
@pytest.mark.parametrize("last", [MIDDLE, None])
def test_the_rise_is_one_move_with_one_write(mode, last):
    level = last or HIGH_AND_LOW[mode][0]
    unlowered, _ = started(mode)
    cut(unlowered, HIGH_AND_LOW[mode][1])
    wished = cut(unlowered, level)
    simulation, screen = lowered(mode)
    screen.show(level)
    seen = simulation.run(0.3)
    assert in_span(seen) and seen[-1] == approx(wished, rel=0.03)
    assert simulation.run(10)[-1] == approx(wished, rel=0.005)
    assert len(codes(screen)) == 1


def test_a_little_more_light_is_not_worth_a_write():
    simulation, screen = lowered("comfort")
    assert cut(simulation, 243) == approx(159, rel=0.1)
    simulation.run(120)
    assert codes(screen) == []


@pytest.mark.parametrize("by_cut", [True, False])
def test_a_wish_that_creeps_over_the_backlight_arrives_at_a_cut_or_within_a_minute(by_cut):
    simulation, screen = lowered("comfort")
    seen = drift(simulation, range(253, 190, -2)) + simulation.run(10)
    assert max(seen) < 152 and codes(screen) == []
    assert "the backlight rises with the next change of picture" in simulation.status()["reason"]
    if by_cut:
        assert cut(simulation, DARK) == approx(300, rel=0.005)
    else:
        seen = simulation.run(50)
        assert in_span(seen) and seen[-1] == approx(200, rel=0.1)
    assert len(codes(screen)) == 1


@pytest.mark.parametrize(("code", "ceiling"), [(20, 224), (40, 368), (60, 400)])
def test_the_menu_holds_with_no_write(code, ceiling):
    simulation, screen = lowered()
    screen.monitor.code = code
    next(iter(simulation.desk.runners.values())).send(Notice.REFRESH)
    simulation.run(60)
    assert (codes(screen), simulation.status()["max"]) == ([], approx(ceiling, rel=0.015))
    assert screen.light_nits == approx(40 + 3.6 * code, rel=0.015)
    assert cut(simulation, BRIGHT) == approx(ceiling, rel=0.015)


@pytest.mark.parametrize("nits", [200, 400])
def test_a_new_ceiling_moves_a_lowered_backlight_in_proportion(nits):
    simulation, screen = lowered()
    simulation.set_max(nits)
    seen = simulation.run(5)
    assert in_span(seen) and seen[-1] == approx(nits / 2, rel=0.005)
    assert cut(simulation, BRIGHT) == approx(nits, rel=0.005)
    assert len(codes(screen)) == 2


def test_a_tint_keeps_the_light_and_the_rise():
    simulation, _ = lowered()
    simulation.commands.set(TEMPERATURE, 5000)
    assert simulation.run(5)[-1] == approx(150, rel=0.005)
    assert [cut(simulation, MIDDLE), cut(simulation, BRIGHT)] == approx([225, 300], rel=0.005)


@pytest.mark.parametrize(("level", "nits", "written"), [(DARK, 150, []), (BRIGHT, 300, [73])])
def test_a_waking_brings_no_trade(level, nits, written):
    simulation, screen = lowered()
    simulation.set_awake(False)
    screen.show(level)
    stay_away(simulation)
    simulation.set_awake(True)
    seen = simulation.run(10)
    assert in_span(seen) and (seen[-1], codes(screen)) == (approx(nits, rel=0.005), written)


def test_a_light_that_has_stayed_only_in_sleep_gets_no_write_on_waking():
    simulation, screen = started()
    cut(simulation, DARK)
    simulation.set_awake(False)
    stay_away(simulation)
    simulation.set_awake(True)
    assert in_span(simulation.run(60)) and screen.monitor.code == 73


def test_a_monitor_that_wakes_brighter_is_left_there():
    simulation, screen = lowered()
    simulation.set_awake(False)
    simulation.run(60)
    screen.monitor.code = 50
    simulation.set_awake(True)
    assert simulation.run(10)[-1] == approx(150, rel=0.005) and codes(screen) == []
    assert cut(simulation, BRIGHT) == approx(300, rel=0.005)


def test_a_write_that_fails_at_its_cut_is_not_made_up_for_under_the_user_s_eyes():
    simulation, screen = started()
    cut(simulation, DARK)
    simulation.run(STAY_S)
    cut(simulation, BRIGHT)
    screen.monitor.faults = [Fault.DEAD]
    assert cut(simulation, DARK) == approx(150, rel=0.005)
    screen.monitor.faults = []
    assert in_span(simulation.run(120)) and screen.monitor.code == 73
    assert cut(simulation, MIDDLE) == approx(225, rel=0.005)


def test_a_rise_that_fails_comes_when_the_monitor_answers():
    simulation, screen = lowered()
    screen.monitor.faults = [Fault.DEAD]
    assert cut(simulation, BRIGHT) == approx(151, rel=0.01)
    screen.monitor.faults = []
    seen = simulation.run(60)
    assert in_span(seen) and seen[-1] == approx(300, rel=0.005)


def test_with_the_budget_spent_the_ramp_does_it_all():
    simulation, screen = lowered(config="wear.writes_per_day = 4")
    assert [cut(simulation, each) for each in (MIDDLE, BRIGHT, DARK)] == approx([225, 300, 150], rel=0.005)
    stay_away(simulation)
    assert [cut(simulation, each) for each in (MIDDLE, BRIGHT, DARK)] == approx([225, 300, 150], rel=0.005)
    assert len(codes(screen)) == 2 and screen.monitor.code == 73


def test_another_input_gets_the_ceiling_and_the_way_back_costs_no_write():
    simulation, screen = lowered()
    next(iter(simulation.desk.runners.values())).send(Notice.INPUT_SWITCH_DUE)
    stay_away(simulation, 2 * STAY_S)
    assert (codes(screen), screen.light_nits) == ([73], approx(150, rel=0.005))
    assert (cut(simulation, MIDDLE), codes(screen)) == (approx(225, rel=0.005), [73])


def test_a_pause_ends_with_the_backlight_at_the_ceiling():
    simulation, screen = lowered()
    simulation.commands.pause(60)
    simulation.run(30)
    seen = simulation.run(60)
    assert in_span(seen) and (seen[-1], codes(screen)) == (approx(150, rel=0.005), [73])


@pytest.mark.parametrize("max_code", [10, 30, 50, 100])
@pytest.mark.parametrize("nits", [100, 160, 290, 390])
def test_a_monitor_is_not_lowered_to_where_one_code_would_show(max_code, nits):
    simulation, screen = started(nits=nits, max_code=max_code, code=max_code // 2)
    screen.show(DARK)
    stay_away(simulation)
    lights = [cut(simulation, each) for each in (MIDDLE, BRIGHT)]
    assert lights == approx([0.75 * nits, nits], rel=0.005)


@pytest.mark.parametrize(("max_code", "moves"), [(7, False), (15, False), (50, False), (1000, True)])
@pytest.mark.parametrize("mode", ["zones", "comfort", "oled"])
def test_the_ramp_spares_a_laptop_s_coarse_steps(mode, max_code, moves):
    simulation, screen = started(mode, connector="eDP-1", laptop=True, max_code=max_code)
    (high, low), writes = HIGH_AND_LOW[mode], screen.monitor.writes
    assert cut(simulation, low) == approx(150, rel=0.02)
    for level in (MIDDLE, high):
        cut(simulation, level)
    seen = drift(simulation, np.linspace(high, MIDDLE, 50).round()) + simulation.run(30)
    assert in_span(seen) and max(abs(np.diff(np.log(seen)))) < 0.03 and seen[-1] < 0.95 * seen[0]
    assert (screen.monitor.writes > writes) == moves
