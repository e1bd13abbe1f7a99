"""The installed service on healthy monitors that it could misjudge."""

import json
import time

import pytest
from pytest import approx

from lumadrivers.edid import parse
from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.screens.xserver import XServer
from rig.services.logind import SOMEONE_ELSE


def replug(session, devices, monitor, **meanwhile):
    devices.plug("HDMI-A-1", False)
    eventually(lambda: "HDMI-A-1" not in session.displays())
    monitor.set(**meanwhile)
    devices.plug("HDMI-A-1", True)
    eventually(lambda: session.displays().get("HDMI-A-1", {}).get("backlight") is not None)


def test_a_command_for_more_light_clears_a_wrong_verdict_of_restarts(session, monitor, light):
    session.state_folder.mkdir(parents=True)
    display_id = parse(make_edid(serial="S4")).identity
    for name, record in (
        ("monitors", {"restarts": 3, "restart_s": time.time(), "by_write": True, "recent_codes": [3]}),
        ("backlights", {"max_code": 100, "code": 3, "first_share": 0.5, "rest_code": 3}),
        ("choices", {"ceiling_nits": 50}),
    ):
        text = json.dumps({"format": 1, "records": {display_id: record}})
        (session.state_folder / f"{name}.json").write_text(text)
    monitor.set(code=3)
    session.start()
    assert "restarts" in str(session.display()["problems"])
    assert session.ctl("set-max", "130", "--wait").stderr == ""
    assert light() == approx(130, rel=0.005)


def test_a_waking_at_code_80_is_no_wish(session, monitor, logind, light):
    session.start()
    session.ctl("set-max", "130", "--wait")
    logind.suspend(True)
    eventually(lambda: session.display()["asleep"])
    monitor.set(code=80)
    logind.suspend(False)
    eventually(lambda: monitor.code == 25)
    assert (session.display()["max"], light()) == (130, approx(130, rel=0.005))


@pytest.mark.test_all
def test_full_brightness_from_the_menu_outlasts_a_replug_of_a_monitor_that_remembers(
    session, devices, monitor, light
):
    session.start()
    session.ctl("set-max", "130", "--wait")
    replug(session, devices, monitor)
    time.sleep(3.5)  # in which a change counts as a reset at the plugging
    replug(session, devices, monitor, code=100)
    eventually(lambda: session.display()["max"] == 400)
    assert light() == approx(400, rel=0.005)


@pytest.mark.parametrize("by_hint", [True, pytest.param(False, marks=pytest.mark.test_all)])
def test_a_lock_on_a_dark_picture_leaves_the_next_user_the_ceiling(session, devices, xvfb, logind, by_hint):
    panel = logind.backlights["intel_backlight"] = devices.add_laptop()
    session.start()
    session.ctl("set-max", "220", "--wait")
    xvfb.paint(10)
    eventually(lambda: panel.light_nits() == approx(110, rel=0.02))
    logind.set_session("LockedHint", True) if by_hint else logind.lock(True)
    eventually(lambda: panel.light_nits() == approx(220, rel=0.02))
    assert panel.light_nits(xvfb.white_drive()) == approx(110, rel=0.02)
    logind.log_in(SOMEONE_ELSE)
    eventually(lambda: session.display()["asleep"])
    assert panel.light_nits() == approx(220, rel=0.02)


@pytest.mark.test_all
def test_a_section_named_by_an_output_that_x_enables_late_is_applied(session, devices, closing):
    first, second = make_edid("A", "1111"), make_edid("B", "2222")
    xorg = closing(XServer.dummy(session.folder))
    devices.add_monitor("DP-1", 4, edid=first)
    xorg.place("DUMMY0", 0, first)
    xorg.paint(255)
    session.use(xorg)
    session.configure('[display."DUMMY1"]\nmin_luminance = 40\nmax_luminance = 400')
    session.start()
    session.ctl("set-max", "112", "--wait")
    monitor = devices.add_monitor("DP-2", 5, edid=second)
    eventually(lambda: "DP-2" in session.displays())
    xorg.place("DUMMY1", 640, second)
    eventually(lambda: monitor.light_nits(xorg.white_drive("DUMMY1")) == approx(112, rel=0.005))
