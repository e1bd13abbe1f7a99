"""`set-night` beside Plasma's own Night Light."""

from rig.common import eventually, location_at


def test_the_colour_is_left_to_night_light_while_that_is_on_though_it_does_not_tint(desk):
    def is_warm():
        red, _, blue = desk.white()
        return blue < 0.5 * red

    desk.switch_night_light(6500)
    desk.begin(f'mode = "fixed"\n{location_at(0)}')
    assert "Night Light is on" in desk.session.ctl("set-night", "2700", "--wait").stderr
    assert "Night Light is on" in desk.session.ctl("status").stdout
    assert not is_warm()
    desk.switch_night_light(0)
    eventually(is_warm)
    desk.switch_night_light(6500)
    eventually(lambda: not is_warm())
