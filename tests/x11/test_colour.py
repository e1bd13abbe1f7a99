"""The ramp beside the real colour daemons: their night light, their profiles, and changes of layout."""

import signal
import time

import pytest
from pytest import approx

from rig.common import end, eventually
from rig.desk import MONITOR, PANEL
from rig.xdesktops.cinnamon import COLOUR

FIXED = 'mode = "fixed"'
BLUE_AT_2700_K = 0.1  # of red's light, in the black body's white on sRGB's primaries


def is_true(desk, nits, connector=MONITOR, also=lambda: True):
    """All at one time, as each of the daemon's tables shows for a moment."""

    def lights():
        return [desk.light(connector), desk.status(connector)["luminance"]]

    eventually(lambda: also() and lights() == approx([nits, nits], rel=0.03) and also(), 30)
    assert desk.status(connector)["problems"] == []


def blue(desk, connector=MONITOR):
    red, _, blue = desk.white(connector)
    return blue / red


def begin(desk):
    desk.begin(FIXED, power=False)
    desk.session.ctl("set-max", "100", "--wait")
    desk.session.ctl("set-max", "20", "-d", MONITOR, "--wait")


def goes_through_a_night(desk):
    desk.switch_night_light(2700)
    eventually(lambda: desk.status()["temperature"] == approx(2700, abs=10))
    for connector, nits in ((PANEL, 100), (MONITOR, 20)):
        eventually(lambda each=connector: blue(desk, each) == approx(BLUE_AT_2700_K, abs=0.015))
        is_true(desk, nits, connector)
    assert desk.status()["set_by"]["temperature"] == "night-light"
    assert "Night Light is on" in desk.session.ctl("set-night", "on").stderr
    desk.session.ctl("set-night", "off")
    desk.switch_night_light(0)
    eventually(lambda: desk.status()["temperature"] == 0 and blue(desk) == approx(1, abs=0.01))
    is_true(desk, 100, PANEL)
    is_true(desk, 20)


@pytest.mark.main_job
def test_cinnamons_night_light_and_profile_leave_the_ceiling_true(cinnamon):
    begin(cinnamon)
    goes_through_a_night(cinnamon)
    cinnamon.give_profile(MONITOR)
    is_true(cinnamon, 20, also=lambda: blue(cinnamon) > 2)


def test_night_light_is_the_temperature_and_any_end_leaves_the_desktops_own(with_night_light):
    desk = with_night_light
    begin(desk)
    goes_through_a_night(desk)
    checks = desk.doctor()
    assert any(each["text"].endswith(" on X11") for each in checks if each["topic"] == "desktop")
    assert [each["result"] for each in checks if each["topic"] in ("colour", "rivals")] == ["ok", "ok"]
    desk.session.stop()
    desk.switch_night_light(2700)
    eventually(lambda: blue(desk) == approx(BLUE_AT_2700_K, abs=0.005))
    time.sleep(5.5)  # the fade takes 5 s by the clock, and its last steps come seconds apart
    theirs = desk.screen.ramp(MONITOR)
    for how in (signal.SIGTERM, signal.SIGKILL):
        desk.session.start()
        is_true(desk, 20, also=lambda: blue(desk) == approx(BLUE_AT_2700_K, abs=0.015))
        desk.session.ctl("set-temp", "6500", "--wait")
        assert blue(desk) == approx(1, abs=0.02)
        desk.session.ctl("set-temp", "native", "--wait")
        desk.session.stop(how)
        desk.session.run("lumad", "--restore")
        # After a crash the table is made anew, without the bend that KWin gives it near black.
        assert desk.screen.ramp(MONITOR) == approx(theirs, abs=0.002 if how == signal.SIGTERM else 0.07)
        assert desk.screen.ramp(MONITOR)[:, -1] == approx(theirs[:, -1], abs=0.005)


def test_profiles_and_changes_of_layout_make_no_rival(with_profiles):
    desk = with_profiles
    begin(desk)
    desk.session.ctl("set-temp", "4000", "--wait")
    warm = blue(desk)
    desk.give_profile(MONITOR)
    eventually(lambda: blue(desk) == approx(warm * (0.996 / 0.697) ** 2.2, rel=0.03))
    for left in (600, 640) * 3:
        desk.move(MONITOR, left)
        time.sleep(0.7)  # for the daemon, which tells nobody of its table
        is_true(desk, 20)
    desk.session.ctl("set-temp", "native")
    desk.session.ctl("set-max", "200", "--wait")
    is_true(desk, 200)
    desk.session.stop()
    assert desk.light(MONITOR) == approx(200, rel=0.03)


def test_a_daemon_that_comes_after_the_service_or_restarts_is_followed(cinnamon):
    desk = cinnamon
    desk.begin(FIXED, colour=False, power=False)
    desk.session.ctl("set-max", "20", "--wait")
    desk.switch_night_light(2700)
    desk.start_colour()
    eventually(lambda: desk.status()["temperature"] == approx(2700, abs=10))
    is_true(desk, 20)
    end(desk.colour_daemon)
    eventually(lambda: desk.status()["temperature"] == 0)
    desk.switch_night_light(4000)
    desk.start("csd-color", owns=COLOUR)
    eventually(lambda: desk.status()["temperature"] == approx(4000, abs=10))
    eventually(lambda: blue(desk) == approx(0.38, abs=0.03))
    is_true(desk, 20)
