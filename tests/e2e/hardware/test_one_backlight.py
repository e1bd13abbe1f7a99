"""One backlight for several pictures: another computer's, a second cable's, and two tiles."""

import pytest
from pytest import approx

from lumadrivers.sim.edid import as_tile, make_edid
from rig.common import eventually

IDLE_RULE = "[[rule]]\nidle = true\nmax = 50\n"


@pytest.mark.usefixtures("no_ramp")
def test_another_computer_keeps_its_light_and_ours_comes_back(session, monitor, xvfb, logind):
    session.configure(session.config_path.read_text() + IDLE_RULE)
    session.start()
    for by_button in (True, False):
        monitor.set(input=0x0F) if by_button else session.ctl("set-input", "dp1")
        monitor.set(code=72, sets=[])
        logind.set_session("IdleHint", True)
        eventually(lambda: (session.display()["max"], session.display()["switched_away"]) == (50, True))
        session.call("Wait")
        assert monitor.sets == []
        monitor.set(input=0x11)
        logind.set_session("IdleHint", False)
        eventually(lambda: monitor.light_nits() == approx(220))
    assert session.display()["max"] == 220


@pytest.mark.test_all
def test_picture_by_picture_has_one_backlight_and_two_ramps(session, row):
    monitor = row.add("DP-1", edid=make_edid(serial="S1"))
    row.add("DP-2", edid=make_edid(serial="S1", product=2), first=monitor.node)
    session.start()
    session.ctl("set-max", "298", "--wait")
    row.paint("DP-1", 10)
    eventually(lambda: (row.light("DP-1"), row.light("DP-2")) == approx((149, 298), rel=0.01))
    session.ctl("set-max", "100", "-d", "DP-1", "--wait")
    assert (row.light("DP-1"), row.light("DP-2")) == approx((50, 298), rel=0.01)
    assert monitor.sets == [[0x10, 72]]


@pytest.mark.test_all
def test_both_tiles_are_watched(session, row):
    monitor = row.add("DP-1", edid=as_tile(make_edid(), 0))
    row.add("DP-2", edid=as_tile(make_edid(), 1), first=monitor.node)
    row.configure('mode = "comfort"\n')
    row.server.paint(10)
    session.start()
    session.ctl("set-max", "298", "--wait")
    for tile in ("DP-1", "DP-2"):
        row.paint(tile, 255)
        eventually(lambda: row.light("DP-1") == row.light("DP-2") < 250)
        row.paint(tile, 10)
        eventually(lambda: row.light("DP-1") == row.light("DP-2") == approx(298, rel=0.01))
