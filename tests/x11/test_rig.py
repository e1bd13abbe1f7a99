"""With no service, each desktop does to the light what its source says. The other tests rest on that."""

from rig.common import eventually
from rig.desk import MONITOR, PANEL
from rig.xdesktops.screen import KEY_BRIGHTNESS_DOWN


def test_the_keys_and_the_slider_move_the_panel(desk):
    desk.log_in(colour=False)
    desk.press(KEY_BRIGHTNESS_DOWN)
    eventually(lambda: 300 < desk.light(PANEL) < 399)
    desk.drag_slider(0.5)
    desk.settles_at(202.5, PANEL, within=0.03)


def test_mate_halves_the_panel_on_battery(mate):
    mate.log_in()
    with mate.at_work():
        mate.set_on_battery(True)
        mate.settles_at(202.5, PANEL)


def test_night_light_tints_the_ramp(with_night_light):
    desk = with_night_light
    desk.log_in(power=False)
    desk.switch_night_light(2700)
    eventually(lambda: desk.white(MONITOR)[2] < 0.3)


def test_a_profile_is_loaded(with_profiles):
    desk = with_profiles
    desk.log_in(power=False)
    desk.give_profile(MONITOR)
    eventually(lambda: desk.white(MONITOR)[0] < 0.9)
