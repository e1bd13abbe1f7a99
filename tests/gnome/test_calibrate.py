"""`calibrate` and `verify` on the real shell: the meter sees the card's frame, through the card's table."""

import json
import subprocess

import pytest
from pytest import approx

from rig.common import eventually
from rig.desk import MONITOR
from rig.hardware.meter import CardMeter, holds_the_gsdf


@pytest.mark.timeout(600)
def test_a_whole_calibration_and_verification_at_night_with_nobody_at_the_keys(docked, closing):
    desk, session = docked, docked.session
    desk.switch_night_light(True)
    desk.begin(x11=True)
    desk.start("/usr/libexec/gsd-screensaver-proxy", owns="org.freedesktop.ScreenSaver")
    meter = closing(CardMeter(session, desk.card, MONITOR, desk.devices[MONITOR]))
    desk.dim_when_idle(15)
    desk.press()
    run = session.spawn(
        "lumactl", "calibrate", "-d", MONITOR, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    eventually(lambda: desk.session_manager.idleness_inhibited)
    _, errors = run.communicate(timeout=400)
    assert run.returncode == 0, errors
    desk.set("org.gnome.desktop.session", "idle-delay", 0)
    desk.press()
    assert desk.status(MONITOR)["source"] == "measured"
    holds_the_gsdf(session, meter)
    report = json.loads(session.ctl("verify", "-d", MONITOR, "--json").stdout)
    assert (report["passed"], report["white"]) == (True, approx(400, rel=0.01))
