"""The curves that the window draws, against the light on the simulated device."""

import pytest
from pytest import approx

from lumad.automation.rules import Facts, Shown
from lumad.desk import lessons
from lumad.desk.forecast import forecast
from rig.simulation import Simulation

EDITOR, PHOTO, PAGE = 30, 128, 250


def started(config, lux=None):
    simulation = Simulation(config)
    simulation.add("eDP-1", laptop=True).show(PHOTO)
    simulation.start()
    enter(simulation, lux)
    return simulation


def enter(simulation, lux):
    simulation.desk.tracker.see_lux(lux)
    simulation.run(40)


def light_on(simulation, level):
    simulation.screens[0].show(level)
    return simulation.run(30)[-1]


def correct(simulation, level, nits):
    simulation.set_max(f"{nits - light_on(simulation, level):+.2f}")
    simulation.run(30)


def drawn(simulation):
    (runner,) = simulation.desk.runners.values()
    return forecast(runner.display, simulation.runtime.now())


@pytest.mark.parametrize("taught", [False, True])
def test_each_room_gets_the_light_that_its_curves_show(taught):
    simulation = started('mode = "auto"\n[ambient]', 30)
    for lux, page_nits, editor_nits in [(30, 40, 90), (1000, 170, 330)] * taught:
        enter(simulation, lux)
        correct(simulation, PAGE, page_nits)
        correct(simulation, EDITOR, editor_nits)
    points = [(30, 40, 2), (30, 90, 0), (1000, 170, 2), (1000, 330, 0)] * taught
    assert drawn(simulation).lessons == [approx(each, rel=0.01) for each in points]
    for lux in (5, 300, 5000, 30):
        by_room, curves, _ = drawn(simulation)
        enter(simulation, lux)
        lights = [light_on(simulation, level) for level in (PAGE, EDITOR, PAGE)][1:]
        assert by_room and lights == approx(dict(curves)[lux][::2], rel=0.03)


def test_in_another_mode_there_is_one_curve_through_the_lessons():
    simulation = started('mode = "fixed"\n[ambient]', 300)
    simulation.set_max(100)
    _, curves, taught = drawn(simulation)
    assert taught == [approx((300, 100, -1))]
    enter(simulation, 1000)
    assert dict(curves)[1000] == approx([light_on(simulation, PAGE)], rel=0.01)
    assert lessons.facts(simulation.store, [], (1, 1, 1)) == [("point", 100, 300, "")]


def test_with_no_sensor_each_hour_gets_the_light_that_its_curves_show():
    simulation = started('mode = "auto"')
    for page_nits, editor_nits in ((150, 260), (50, 90)):
        simulation.run(8 * 3600)
        correct(simulation, PAGE, page_nits)
        correct(simulation, EDITOR, editor_nits)
    by_room, curves, taught = drawn(simulation)
    assert [each[:2] for each in taught] == [
        approx(each, rel=0.01) for each in ((16, 150), (16, 260), (24, 50), (24, 90))
    ]
    assert not by_room and dict(curves)[16][0] > 1.5 * dict(curves)[0][0]
    for hour in (8, 16, 24):
        simulation.run(8 * 3600 - 60)
        lights = [light_on(simulation, level) for level in (PAGE, EDITOR)]
        assert lights == approx(dict(curves)[hour][::-2], rel=0.03)


@pytest.mark.parametrize("mode", ["auto", "zones", "comfort", "average", "fixed"])
@pytest.mark.parametrize("before", [EDITOR, PAGE])
def test_a_steady_rule_moves_no_light_from_a_films_start_to_its_end(mode, before):
    simulation = started(f'mode = "{mode}"\n[[rule]]\nfullscreen = true\ndisplay = "showing"\nsteady = true')
    simulation.set_max(200)
    other = EDITOR + PAGE - before
    other_nits, nits = light_on(simulation, other), light_on(simulation, before)
    ids = frozenset(simulation.desk.runners)
    simulation.desk.tracker.see(Facts(windows=(Shown(("mpv",), ids, fullscreen=True),), displays=ids))
    seen = simulation.run(1)
    for level in (other, PHOTO, before, other):
        simulation.screens[0].show(level)
        seen += simulation.run(60)
    assert (min(seen), max(seen)) == approx((nits, nits), rel=0.005)
    simulation.set_max("-20")
    assert simulation.run(5)[-1] == approx(nits - 20 if mode == "auto" else nits * 0.9, rel=0.01)
    simulation.set_max(200)
    simulation.screens[0].show(other + 1)  # no cut
    simulation.run(1)
    simulation.desk.tracker.see(Facts(displays=ids))
    assert simulation.run(1)[-1] == approx(other_nits, rel=0.1)


def test_a_rule_that_is_turned_off_does_nothing():
    simulation = started('mode = "fixed"\n[[rule]]\non_battery = false\ndim = 0.3\nenabled = false')
    simulation.set_max(200)
    simulation.desk.tracker.see(Facts())
    assert simulation.run(5)[-1] == approx(200, rel=0.01)
