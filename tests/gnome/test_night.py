"""`set-night` beside GNOME's own Night Light."""

import time

from rig.common import eventually, location_at
from rig.desk import PANEL
from rig.gnome import COLOUR_SETTINGS


def test_the_colour_is_left_to_night_light_while_that_is_on_though_it_does_not_tint_yet(docked):
    def is_warm():
        red, _, blue = docked.card.drive(PANEL)
        return blue < 0.7 * red

    hour = (time.gmtime().tm_hour + 6) % 24  # at which GNOME's night begins
    docked.session.environment["TZ"] = "UTC0"
    docked.set(COLOUR_SETTINGS, "night-light-schedule-from", float(hour))
    docked.set(COLOUR_SETTINGS, "night-light-schedule-to", float((hour + 3) % 24))
    docked.switch_night_light(True)
    docked.begin(location_at(0), extension=False)
    assert "Night Light is on" in docked.session.ctl("set-night", "2700", "--wait").stderr
    assert "Night Light is on" in docked.session.ctl("status").stdout
    assert not is_warm()
    docked.switch_night_light(False)
    eventually(is_warm)
    docked.switch_night_light(True)
    eventually(lambda: not is_warm())
