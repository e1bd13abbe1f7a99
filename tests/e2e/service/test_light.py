"""The light that the installed service gives, as the simulated monitor and the X server report it."""

import json
import time

import numpy as np
import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually, footage
from rig.screens.xserver import Recorder


def reaches(light, nits, within=0.005):
    eventually(lambda: light() == approx(nits, rel=within))


def test_the_first_start_adopts_the_present_brightness_and_changes_nothing(session, monitor, xvfb):
    ramp = xvfb.ramp()
    session.start()
    assert session.display()["max"] == 220
    assert monitor.sets == []
    assert (xvfb.ramp() == ramp).all()


def test_white_is_at_the_ceiling_at_any_level_and_temperature(session, monitor, xvfb, light):
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert light() == approx(300, rel=0.005)
    assert monitor.sets == [[0x10, 73]]
    session.ctl("set-max", "20", "--wait")
    assert light() == approx(20, rel=0.02)
    assert monitor.code == 1  # code 0 is avoided, as it switches some backlights off
    session.ctl("set-max", "200nits")
    session.ctl("set-temp", "4000K", "--wait")
    assert light() == approx(200, rel=0.02)
    red, green, blue = xvfb.white_drive()
    assert red > green > blue
    assert session.display()["luminance"] == approx(200, rel=0.001)
    session.ctl("set-temp", "6500", "--wait")
    assert len(set(xvfb.white_drive())) == 1


def test_steps_and_percentages_and_reset(session, light):
    session.start()
    for value, nits in (
        ("+30", 250),
        ("-50", 200),
        ("60%", 240),
        ("+10%", 400 * (0.6 ** (1 / 3) + 10 / 116) ** 3),
        ("-10%", 240),
    ):
        assert session.ctl("set-max", value, "--wait").stderr == ""
        assert light() == approx(nits, rel=0.005)
    assert "clamped to 400" in session.ctl("set-max", "900", "--wait").stderr
    assert light() == approx(400, rel=0.005)
    session.ctl("reset", "--wait")
    assert light() == approx(220, rel=0.005)


@pytest.mark.parametrize("max_code", [15, 255, 7000])
def test_any_maximum_gives_the_same_light(session, monitor, light, max_code):
    monitor.set(max_code=max_code, code=max_code // 2)
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert light() == approx(300, rel=0.005)


def test_dark_middle_and_bright_scenes_give_their_levels_for_no_write(session, monitor, xvfb, light):
    session.start()
    session.ctl("set-max", "300", "--wait")
    # The last two are a cut straight from dark to bright, which leaves the flag at 0.
    for level, zone, flag, nits in ((128, "middle", 1, 225), (20, "dark", 0, 150), (240, "bright", 0, 300)):
        xvfb.paint(level)
        reaches(light, nits)
        display = session.display()
        assert (display["zone"], display["flag"]) == (zone, flag)
    assert monitor.sets == [[0x10, 73]]  # the command's


def test_wobbling_in_a_hold_band_gives_no_write_and_no_change(session, monitor, xvfb, light):
    xvfb.paint(20)
    session.start()
    assert light() == approx(110, rel=0.005)
    transfers = monitor.transfers
    with Recorder(xvfb) as seen:
        for level in (66, 94, 60, 90, 63, 96, 70, 64):
            captures = len(seen.capture_times_ms)
            xvfb.paint(level)
            time.sleep(0.15)
            eventually(lambda captures=captures: len(seen.capture_times_ms) > captures)
    assert seen.load_times_ms == []
    assert monitor.transfers == transfers


def test_a_real_clip_in_a_window_moves_the_light(session, xvfb, light):
    # By ffmpeg's signalstats the clip's shots have mean levels from 67 to 136, on both sides of this band.
    session.configure(session.config_path.read_text() + "[zones]\nboundaries = [85, 100, 160, 190]\n")
    session.start()
    session.ctl("set-max", "300", "--wait")
    size = ("-x", "640", "-y", "360", "-left", "0", "-top", "0", "-vf", "scale=640:360")
    xvfb.start("ffplay", "-an", "-loop", "0", *size, footage("bikes.mp4"), SDL_RENDER_DRIVER="software")
    for nits in (225, 150, 225):
        reaches(light, nits)


def test_fixed_and_pause_hold_the_ceiling_and_capture_nothing(session, xvfb, light):
    xvfb.paint(20)
    session.start()
    for hold, release in ((("set-mode", "fixed"), ("set-mode", "zones")), (("pause",), ("resume",))):
        session.ctl(*hold, "--wait")
        assert light() == approx(220, rel=0.005)
        with Recorder(xvfb) as seen:
            xvfb.paint(30)
            time.sleep(0.4)
        assert seen.capture_times_ms == []
        session.ctl(*release, "--wait")
        assert light() == approx(110, rel=0.005)


def test_a_timed_pause_ends_by_itself(session, xvfb, light):
    xvfb.paint(20)
    session.start()
    session.ctl("pause", "4s", "--wait")
    assert json.loads(session.ctl("status", "--json").stdout)["paused"] is True
    reaches(light, 110)
    assert json.loads(session.ctl("status", "--json").stdout)["paused"] is False


@pytest.mark.usefixtures("no_ramp")
def test_with_the_budget_spent_no_dimming_write_goes_out_and_a_ramp_follows(session, monitor, xvfb, light):
    session.configure(session.config_path.read_text() + "[wear]\nwrites_per_day = 2\n")
    session.start()
    for level, nits in ((20, 108.4), (240, 220)):
        xvfb.paint(level)
        reaches(light, nits)
    assert monitor.sets == [[0x10, 19], [0x10, 50]]  # the nearest codes
    xvfb.paint(20)
    for _run in range(2):
        eventually(lambda: "budget is spent" in session.display()["reason"])
        assert (session.display()["writes_today"], light()) == (2, approx(220))
        session.stop()
        session.start()
    session.configure(session.config_path.read_text().replace("ramp = false\n", ""))
    session.ctl("reload")
    for level, nits in ((128, 165), (240, 220), (20, 110)):
        xvfb.paint(level)
        reaches(light, nits)
    assert session.display()["writes_today"] == 2
    assert len(monitor.sets) == 2


def test_a_still_screen_causes_no_capture_and_no_traffic(session, monitor, xvfb):
    xvfb.paint(128)
    session.start()
    session.ctl("set-max", "300", "--wait")
    time.sleep(2.5)
    transfers = monitor.transfers
    bus = session.spawn("dbus-monitor", "--session", "--profile", stdout=-1)
    while "NameLost" not in bus.stdout.readline():
        pass
    with Recorder(xvfb) as seen:
        time.sleep(3)
    bus.terminate()
    assert (seen.capture_times_ms, seen.load_times_ms, monitor.transfers) == ([], [], transfers)
    assert bus.stdout.read() == ""


def test_the_ramp_lies_on_top_of_a_calibration(session, monitor, xvfb):
    levels = np.linspace(0, 1, 256)
    calibration = np.rint(65535 * np.array([levels**1.1, 0.97 * levels, 0.9 * levels**0.95])).astype(int)
    xvfb.load_ramp(calibration)
    session.start()
    session.ctl("set-max", "20", "--wait")
    kept = 0.2126 + 0.7152 * 0.97**2.2 + 0.0722 * 0.9**2.2  # of white, by that calibration
    drive = levels * (20 / 43.6 / kept) ** (1 / 2.2)  # code 1 gives 43.6 cd/m²
    expected = 65535 * np.array([drive**1.1, 0.97 * drive, 0.9 * drive**0.95])
    assert xvfb.ramp() == approx(expected, abs=10)
    session.stop()
    assert (xvfb.ramp() == calibration).all()


def test_with_no_x_server_the_backlight_does_all(session, monitor):
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert monitor.sets == [[0x10, 72]]  # the nearest code
    display = session.display()
    assert (display["control"], display["ramp"], display["capture"]) == ("ddc", "none", "none")
    text = session.ctl("status").stdout
    assert "ddc only" in text
    assert "no ramp and no capture: no X server" in text
    assert "no ramp" in session.ctl("set-temp", "4000").stderr


def test_with_no_ddc_the_ramp_does_all(session, xvfb):
    session.start()
    session.ctl("set-max", "150", "--wait")
    assert xvfb.white_drive() == approx([0.5 ** (1 / 2.2)] * 3, rel=1e-4)
    display = session.display()
    assert (display["control"], display["source"], display["range"]) == ("none", "assumed", [30, 300])
    text = session.ctl("status").stdout
    assert "ramp only" in text
    assert "no backlight control" in text
    assert "~150" in text


def test_an_edid_s_luminance_is_used_and_shown_as_an_estimate(session, devices):
    devices.add_monitor(edid=make_edid(white_nits=400))
    session.start()
    display = session.display()
    assert (display["source"], display["estimated"], display["range"][1]) == ("edid", True, 400)
