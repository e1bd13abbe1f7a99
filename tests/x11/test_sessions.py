"""A first login to each whole desktop after `lumactl install`, and the window managers of the other two."""

import json
import time

import pytest
from pytest import approx

from rig.common import eventually, eventually_passes
from rig.desk import DARK, MONITOR, PANEL, WHITE
from rig.xdesktops.screen import KEY_BRIGHTNESS_DOWN, Page

# In the user's own config, as LXQt gives the bus other folders for the system's.
_CONFIG = 'mode = "zones"\n[[rule]]\napplication = "film"\nfullscreen = true\ndim = 0.3\n'


@pytest.mark.timeout(600)
def test_the_autostart_entry_starts_a_service_that_does_the_whole_job(whole_session):
    desk = whole_session
    desk.begin(_CONFIG)
    with desk.at_work():
        eventually(desk.shows_the_tray, 60)
        desk.show_pages()
        _zones_see_the_picture(desk)
        _a_rule_sees_the_window(desk)
        _the_ceiling_holds_through_a_change_of_power(desk)
        _a_key_moves_both_displays_and_is_learnt(desk)
        assert desk.faults() == []


def test_modes_and_rules_work_under_gnome_and_plasma(gnome_or_plasma):
    desk = gnome_or_plasma
    desk.begin(_CONFIG, install=True)
    with desk.at_work():
        _zones_see_the_picture(desk)
        _a_rule_sees_the_window(desk)


def _zones_see_the_picture(desk):
    desk.set_max(20)
    desk.is_true(20, MONITOR)
    desk.set_max(200)
    for level, nits in ((DARK, 100), (WHITE, 200)):
        desk.pages[PANEL].show(level)
        desk.is_true(nits, PANEL)


def _a_rule_sees_the_window(desk):
    film = Page(desk.screen, PANEL, application="film")
    desk.is_true(60, PANEL)
    film.close()
    desk.is_true(200, PANEL)


def _the_ceiling_holds_through_a_change_of_power(desk):
    with desk.never_over(204, PANEL):
        for on_battery in (True, False):
            desk.set_on_battery(on_battery)
            time.sleep(1)  # in which the desktop could write
        desk.settles_at(200, PANEL, for_s=1)
    assert [each["max"] for each in desk.session.displays().values()] == [200, 200]


def _a_key_moves_both_displays_and_is_learnt(desk):
    desk.session.ctl("set-mode", "auto")
    desk.is_true(160, PANEL)

    def press():
        """Nothing tells when a desktop has bound its keys."""
        desk.press(KEY_BRIGHTNESS_DOWN)
        eventually(lambda: desk.light(PANEL) < 158, 10)

    eventually_passes(press, 60)
    eventually(lambda: json.loads(desk.session.ctl("status", "--json").stdout)["lessons"])
    eventually(lambda: desk.light(MONITOR) == approx(desk.light(PANEL), rel=0.02))
    desk.is_true(desk.light(PANEL), PANEL)
    assert 100 < desk.light(PANEL) < 158
