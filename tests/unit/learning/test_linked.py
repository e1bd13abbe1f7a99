"""One desk, one light: a laptop and a monitor in simulated time. The light is each device's own."""

import pytest
from pytest import approx

from lumad.desk.commands import Commands
from lumad.display.events import Notice
from lumad.settings import CURVE
from lumad.values import parse_ceiling
from rig.simulation import Simulation

EDITOR, PAGE = 30, 250


class TwoScreens(Simulation):
    def __init__(self, mode, config="", nits=(150, 150), sliders=False, folder=None):
        super().__init__(f'mode = "{mode}"\n{config}', folder)
        self.laptop, self.monitor = self.add("eDP-1", laptop=True), self.add()
        self.sliders = [each.add_slider() for each in self.screens if sliders]
        self.full = PAGE if mode == "zones" else EDITOR  # the picture that gets the whole ceiling
        self.show(self.full, self.full)
        self.start()
        for screen, each in zip(self.screens, nits, strict=True):
            self.of(screen).set_max(parse_ceiling(str(each)))
        self.run(10)

    def of(self, screen):
        return Commands(self.desk, self.status(screen.connector)["id"])

    def show(self, *levels):
        for screen, level in zip(self.screens, levels, strict=True):
            screen.show(level)
        self.runtime.run_for(10)

    def lights(self):
        self.run(10)
        return [each.light_nits for each in self.screens]

    def lights_after_other_windows(self):
        self.run(5)
        self.show(128, 128)
        self.show(self.full, self.full)
        return self.lights()


@pytest.fixture(params=["auto", "zones", "comfort", "fixed"])
def mode(request):
    return request.param


def test_a_laptops_keys_move_every_display_by_the_same_ratio_and_that_lasts(mode, tmp_path):
    desk = TwoScreens(mode, nits=(150, 100), folder=tmp_path)
    for _ in range(3):
        desk.laptop.press_keys(1.12)
        desk.run(0.3)
    assert desk.lights() == approx([210, 140], rel=0.015)
    desk.crash()
    desk.start()
    assert desk.lights_after_other_windows() == approx([210, 140], rel=0.015)


def test_a_held_key_costs_a_monitor_one_write_a_second_and_none_of_its_budget(mode):
    desk = TwoScreens(mode)
    writes = len(desk.monitor.monitor.sets)
    for _ in range(30):
        desk.laptop.press_keys(1.03)
        desk.run(0.1)
    laptop_nits, monitor_nits = desk.lights()
    assert monitor_nits == approx(laptop_nits, rel=0.01) == approx(150 * 1.03**30, rel=0.05)
    assert len(desk.monitor.monitor.sets) - writes <= 5
    assert desk.status()["writes_today"] == 0


def test_displays_with_other_pictures_move_by_the_same_ratio(mode):
    desk = TwoScreens(mode)
    desk.show(PAGE, EDITOR)
    before = desk.lights()
    desk.laptop.press_keys(0.7)
    assert desk.lights() == approx([0.7 * each for each in before], rel=0.015)
    desk.show(EDITOR, PAGE)
    assert desk.lights() == approx([0.7 * each for each in before[::-1]], rel=0.06)


@pytest.mark.parametrize("way", ["step", "ceiling", "slider", "menu"])
def test_a_change_of_one_display_sets_its_offset_until_that_is_forgotten(mode, way):
    desk = TwoScreens(mode, sliders=True)
    if way == "slider":
        desk.sliders[1].move(0.55)
    elif way == "menu":
        desk.monitor.monitor.code = 50
        desk.desk.runners[desk.status()["id"]].send(Notice.REFRESH)
    else:
        desk.of(desk.monitor).set_max(parse_ceiling("+70" if way == "step" else "220"))
    assert desk.lights_after_other_windows() == approx([150, 220], rel=0.01)
    desk.laptop.press_keys(0.5)
    assert desk.lights_after_other_windows() == approx([75, 110], rel=0.02)
    desk.of(desk.monitor).forget()
    assert desk.lights_after_other_windows() == approx([75, 75], rel=0.02)


@pytest.mark.parametrize(("nits", "ratio"), [((100, 300), 3), ((200, 20), 1 / 30)])
def test_a_display_at_an_end_of_its_range_keeps_its_offset_for_the_way_back(mode, nits, ratio):
    desk = TwoScreens(mode, nits=nits)
    for each in (ratio, 1 / ratio):
        for _ in range(2):
            desk.laptop.press_keys(each**0.5)
            desk.run(15)
        assert each != ratio or desk.lights()[1] == approx(400 if ratio > 1 else 2, rel=0.03)
    laptop_nits, monitor_nits = desk.lights()
    assert monitor_nits / laptop_nits == approx(nits[1] / nits[0], rel=0.02)


def test_a_step_in_percent_keeps_the_ratio_through_the_top_and_back(mode):
    desk = TwoScreens(mode, nits=(100, 300))
    desk.set_max("+10%")
    laptop_nits, monitor_nits = desk.lights()
    assert monitor_nits == approx(min(3 * laptop_nits, 400), rel=0.01)
    for step in ("+10%", "-10%", "-10%"):
        desk.set_max(step)
        desk.run(2)
    assert desk.lights() == approx([100, 300], rel=0.01)


def test_a_desktop_that_moves_all_its_sliders_is_not_followed_twice(mode):
    desk = TwoScreens(mode, nits=(200, 100), sliders=True)
    for _ in range(3):
        for slider, place in [(each, each.slider) for each in desk.sliders]:
            slider.move(place + 0.05, for_all=True)
        desk.run(0.5)
    assert desk.lights() == approx([260, 130], rel=0.01)
    assert [each.slider for each in desk.sliders] == approx([0.65, 0.325], rel=0.01)


def test_the_slider_for_all_keeps_the_ratios_so_that_left_is_always_dimmer(mode):
    desk = TwoScreens(mode, nits=(150, 300))
    for nits in (286, 250, 200):
        desk.commands.set_brightness(nits)
        desk.run(0.02)
    assert desk.lights() == approx([100, 200], rel=0.01)


def test_a_display_under_the_gsdf_does_not_follow(mode):
    desk = TwoScreens(mode)
    desk.of(desk.monitor).set(CURVE, "gsdf")
    desk.run(10)
    desk.laptop.press_keys(1.5)
    assert desk.lights_after_other_windows() == approx([225, 150], rel=0.01)


def test_unlinked_displays_are_each_for_themselves(mode):
    desk = TwoScreens(mode, "linked = false")
    desk.laptop.press_keys(1.5)
    assert desk.lights_after_other_windows() == approx([225, 150], rel=0.01)


def test_the_slider_for_all_stays_where_it_is_put_when_a_display_is_at_its_top(mode):
    desk = TwoScreens(mode, nits=(500, 100))
    for _ in range(3):
        desk.commands.set_brightness(380)
        assert desk.lights() == approx([380, 76], rel=0.01)
        assert desk.desk.status()["brightness"] == approx(380)


@pytest.mark.parametrize("slider", ["all", "own"])
def test_a_halting_drag_costs_a_monitor_one_write_a_second_while_the_laptop_follows_at_once(mode, slider):
    desk = TwoScreens(mode)
    commands, writes = (
        desk.commands if slider == "all" else desk.of(desk.monitor),
        len(desk.monitor.monitor.sets),
    )
    for nits in range(160, 260, 10):
        commands.set_brightness(nits)
        desk.run(0.5)
        assert desk.laptop.light_nits == approx(nits if slider == "all" else 150, rel=0.02)
    assert len(desk.monitor.monitor.sets) - writes <= 6
    assert desk.lights()[1] == approx(250, rel=0.01)
