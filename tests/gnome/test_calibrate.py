"""Measuring and patterns on the real shell: the meter sees the card's frame, through the card's table."""

import subprocess
from functools import partial

import pytest
from pytest import approx

from rig.common import eventually
from rig.desk import MONITOR
from rig.hardware.meter import CardMeter, holds_the_gsdf
from rig.screens.tester import finds_the_panel_uneven, sees_the_pattern

KEY_ENTER = 28


@pytest.mark.timeout(600)
def test_a_whole_calibration_and_verification_at_night_with_nobody_at_the_keys(docked, closing):
    desk, session = docked, docked.session
    desk.switch_night_light(True)
    desk.begin()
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
    report = finds_the_panel_uneven(session, meter, "-d", MONITOR)
    assert (report["passed"], report["white"]) == (True, approx(400, rel=0.01))


def test_a_pattern_is_exact_on_the_chosen_display_at_any_scale_and_takes_the_keys(docked):
    docked.begin(size=(1280, 800))
    for scale in (1.0, 1.25):
        docked.lay_out(scale=scale)
        frame = partial(docked.card.frame, MONITOR)
        sees_the_pattern(docked.session, frame, "-d", MONITOR, leave=partial(docked.press, KEY_ENTER))
