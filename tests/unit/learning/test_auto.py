"""Mode `auto` through the service's core, in simulated time. The light is the simulated device's own."""

import pytest
from pytest import approx

from rig.simulation import Simulation

EDITOR, PHOTO, PAGE = 30, 128, 250
DAY_S = 86_400


def started(level=EDITOR, config="", folder=None, laptop=True):
    simulation = Simulation(f'mode = "auto"\n{config}', folder)
    screen = simulation.add("eDP-1" if laptop else "DP-1", laptop=laptop)
    screen.show(level)
    simulation.start()
    return simulation, screen


def light_on(simulation, level, screen=0):
    simulation.screens[screen].show(level)
    simulation.run(30)
    return simulation.screens[screen].light_nits


def correct(simulation, level, nits):
    simulation.set_max(f"{nits - light_on(simulation, level):+.2f}")
    assert simulation.run(60)[-1] == approx(nits, rel=0.01)


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize("level", [EDITOR, PHOTO, PAGE])
def test_the_first_start_changes_no_light(level, laptop):
    simulation = Simulation('mode = "auto"')
    screen = simulation.add("eDP-1" if laptop else "DP-1", laptop=laptop)
    found_nits = screen.light_nits
    screen.show(level)
    simulation.start(0)
    assert set(simulation.run(60)) == {found_nits}
    light_on(simulation, 255 - level + 100 * (level == PHOTO))
    lights = [light_on(simulation, each) / found_nits for each in (EDITOR, PHOTO, PAGE)]
    assert lights == approx([1, 0.9, 0.8], rel=0.005)


@pytest.mark.parametrize("laptop", [False, True])
@pytest.mark.parametrize(("editor_nits", "page_nits"), [(220, 70), (70, 220), (150, 150)])
def test_two_corrections_on_each_bring_both_within_a_tenth_also_after_a_restart(
    editor_nits, page_nits, laptop, tmp_path
):
    simulation, _ = started(folder=tmp_path, laptop=laptop)
    for _ in range(2):
        correct(simulation, PAGE, page_nits)
        correct(simulation, EDITOR, editor_nits)
    for pause_s in (0, 0, DAY_S):
        lights = [light_on(simulation, level) for level in (PAGE, EDITOR)]
        assert lights == approx([page_nits, editor_nits], rel=0.1)
        simulation.crash()
        simulation.run(pause_s)
        simulation.start()


def test_set_max_is_exact_and_lasts_and_keeps_what_was_learnt_of_the_picture():
    simulation, _ = started()
    correct(simulation, PAGE, 60)
    correct(simulation, EDITOR, 120)
    share = light_on(simulation, PAGE) / light_on(simulation, EDITOR)
    simulation.set_max(300)
    for _ in range(3):
        assert [light_on(simulation, each) for each in (PAGE, EDITOR)] == approx([300 * share, 300], rel=0.03)
        assert simulation.screens[0].light_nits == approx(300, rel=0.002)
        simulation.run(DAY_S)


def test_while_the_levels_are_equal_the_screen_is_read_only_at_a_correction():
    simulation, _ = started(config="auto.levels = [1, 1, 1]")
    simulation.set_max(200)
    (runner,) = simulation.desk.runners.values()
    assert light_on(simulation, PAGE) == approx(200, rel=0.005)
    assert runner.display.capture.statistics is None
    correct(simulation, PAGE, 100)
    correct(simulation, EDITOR, 200)
    assert light_on(simulation, PAGE) == approx(100, rel=0.1)
