"""A desktop that, like COSMIC, steps one backlight and later writes its percent to every monitor."""

import pytest
from pytest import approx

from rig.simulation import Simulation

MODES = ["auto", "zones", "fixed"]


class Desk(Simulation):
    """No display has a ramp. The first is the one that the keys step."""

    def __init__(self, mode, laptop, config="", level=250):
        super().__init__(f'mode = "{mode}"\n{config}')
        self.first = self.add("eDP-1" if laptop else "DP-2", laptop=laptop, has_ramp=False)
        self.other, self.laptop = self.add(has_ramp=False), laptop
        self.other.monitor.code = 20
        self.controls = [each.add_slider() for each in self.screens]
        for screen in self.screens:
            screen.show(level)
        self.start()

    def key(self, percent, after_s):
        if self.laptop:
            self.first.monitor.code = 10 * percent
            self.desk.backlight_event(self.first.monitor.device, False)
        else:
            self.controls[0].listener.monitor_written(leads=True)
        self.controls[1].listener.monitor_written(leads=False)
        self.run(after_s)
        for screen in self.screens[self.laptop :]:
            screen.monitor.code = percent

    def lights(self):
        return [each.light_nits for each in self.screens]


@pytest.mark.parametrize("after_s", [0, 1.5, 3.5, 12])
@pytest.mark.parametrize("laptop", [True, False])
@pytest.mark.parametrize(("mode", "level"), [*((each, 250) for each in MODES), ("auto", 30)])
def test_a_key_moves_all_by_one_ratio_and_is_one_lesson(mode, level, laptop, after_s):
    desk = Desk(mode, laptop, level=level)
    first, other = desk.lights()
    desk.key(70, after_s)
    desk.run(25)
    stepped = 5 + 395 * 0.7 if laptop else 40 + 360 * 0.7
    assert desk.lights() == approx([stepped, other * stepped / first], rel=0.03)
    assert desk.status()["luminance"] == approx(desk.other.light_nits, rel=0.03)
    assert len(desk.store.corrected()) == (mode == "auto")
    assert len(desk.other.monitor.sets) <= 2


@pytest.mark.parametrize("mode", MODES)
def test_the_monitor_is_then_left_in_peace_and_its_menu_counts_again(mode):
    desk = Desk(mode, laptop=True)
    desk.key(70, 1.5)
    desk.run(25)
    transfers = desk.other.monitor.transfers
    desk.run(600)
    assert desk.other.monitor.transfers == transfers
    desk.other.monitor.code = 80
    desk.commands.resume()
    desk.run(30)
    assert desk.other.monitor.code == 80


def test_the_desktops_code_is_not_taken_for_a_monitor_that_drops_a_write():
    desk = Desk("fixed", laptop=True)
    desk.key(20, 0.8)  # which is where the monitor stood
    desk.run(25)
    assert desk.status()["control"] == "ddc"
    assert desk.other.light_nits == approx(112 * 84 / 202.5, rel=0.04)


def test_an_unlinked_monitor_keeps_its_light():
    desk = Desk("auto", laptop=True, config="linked = false")
    desk.key(70, 1.5)
    desk.run(25)
    assert desk.other.monitor.code == 20


def test_a_monitor_that_cannot_be_read_is_written_again():
    desk = Desk("fixed", laptop=True, config='[display."DP-1"]\nread_back = false')
    desk.set_max(112)
    desk.run(10)
    desk.key(70, 3)
    desk.run(25)
    assert desk.lights() == approx([281.5, 281.5], rel=0.03)


@pytest.mark.parametrize("code", [55, 45, 80])
def test_with_no_ramp_a_correction_on_a_bright_picture_stays_where_it_was_put(code):
    desk = Desk("auto", laptop=False)
    desk.other.monitor.code = code
    desk.commands.resume()
    desk.run(60)
    assert (desk.other.monitor.code, desk.other.monitor.sets) == (code, [])
