"""The default mode, and linked displays, through the installed service on X11."""

import json
import time

import pytest
from pytest import approx

from rig.common import eventually, wake_ups
from rig.services.mocks import UPower

EDITOR, PAGE = 20, 250


@pytest.fixture(autouse=True)
def _as_installed(session):
    session.use_default_mode()


def status(session):
    return json.loads(session.ctl("status", "--json").stdout)


def show(session, xvfb, level):
    time.sleep(1.1)  # or it would be taken for a strobe
    xvfb.paint(level)
    eventually(lambda: session.display()["zone"] in ("dark" if level == EDITOR else "bright", None))
    session.call("Wait")


@pytest.mark.parametrize("wanted", [{PAGE: 70, EDITOR: 220}, {PAGE: 220, EDITOR: 70}], ids=["dims", "lifts"])
def test_two_corrections_on_each_are_learnt_and_outlast_a_restart(session, xvfb, light, wanted):
    session.start()
    assert (session.display()["mode"], light()) == ("auto", 220)
    assert "Nothing is learnt yet" in session.ctl("status").stdout
    for level, nits in [*wanted.items()] * 2:
        show(session, xvfb, level)
        assert session.ctl("set-max", f"{nits - light():+.2f}", "--wait").stderr == ""
        assert light() == approx(nits, rel=0.01)
    session.stop()
    session.start()
    for level, nits in wanted.items():
        show(session, xvfb, level)
        assert light() == approx(nits, rel=0.1)
    way = "less" if wanted[PAGE] < wanted[EDITOR] else "more"
    assert f"% {way} light on bright pictures than on dark ones" in session.ctl("status").stdout
    assert status(session)["levels"][2] / status(session)["levels"][0] == approx(
        wanted[PAGE] / wanted[EDITOR], rel=0.1
    )
    session.ctl("forget")
    assert [status(session)[key] for key in ("levels", "lessons")] == [[1, 0.9, 0.8], 0]


def test_set_max_says_why_a_page_gets_less_and_how_to_change_that(session, light):
    session.start()
    said = session.ctl("set-max", "200", "--wait").stderr
    assert light() == approx(160, rel=0.01)
    assert "mode auto holds the light at 160 cd/m²" in said and "zones" not in said


def test_a_laptops_key_takes_the_monitor_along_and_then_all_is_still(session, row, logind):
    panel, _ = row.add("eDP-1"), row.add("DP-1")
    logind.backlights["intel_backlight"] = panel
    row.server.paint(EDITOR)
    session.start()
    session.ctl("set-max", "150", "--wait")
    for nits in (170, 190, 210):
        panel.set(round((nits - 5) / 0.295), "hotkey")
        eventually(lambda nits=nits: row.light("DP-1") == approx(nits, rel=0.01))
    assert (row.light("eDP-1"), status(session)["lessons"]) == (approx(210, rel=0.01), 1)
    session.call("Wait")
    time.sleep(2.5)
    assert wake_ups(session.service, 2) <= 1


def test_the_battery_is_heard_with_no_rule_for_it(session, xvfb, light, logind, closing):
    power = closing(UPower(session, logind.bus))
    session.start()
    session.ctl("set-max", "+1", "--wait")
    power.set_on_battery(True)
    time.sleep(0.5)
    session.ctl("set-max", f"{150 - light():+.2f}", "--wait")
    lessons = json.loads((session.state_folder / "corrections.json").read_text())["records"].values()
    assert [each["on_battery"] for each in lessons][-1] is True
