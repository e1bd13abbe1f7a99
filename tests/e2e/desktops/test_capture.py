"""Capture on real X servers."""

import time

import numpy as np
import pytest
from pytest import approx

from rig.common import eventually, stopped
from rig.screens.xserver import Recorder, XServer, own_display


def sees(session, zone):
    eventually(lambda: session.display()["zone"] == zone)


def follows_the_picture(session, server):
    # With red and blue swapped, the last two would be dark and middle.
    for colour, zone in ((20, "dark"), (240, "bright"), ((255, 55, 0), "middle"), ((0, 55, 255), "dark")):
        server.paint(colour)
        sees(session, zone)


def capture_times_ms(xvfb, least):
    """Draws until so many captures have been seen."""
    with Recorder(xvfb) as seen:
        for frame in range(2000):
            xvfb.paint(250 - frame % 2)
            time.sleep(0.007)
            if len(seen.capture_times_ms) >= least:
                break
    return seen.capture_times_ms


def test_the_pace_of_the_capture_follows_the_mode(session, xvfb):
    session.start()
    for mode, least_ms in (("zones", 200), ("average", 125), ("comfort", 200)):
        session.ctl("set-mode", mode, "--wait")
        times_ms = capture_times_ms(xvfb, 12)
        assert 0.9 * least_ms < np.median(np.diff(times_ms)) < least_ms + 70, mode


def test_a_busy_screen_is_captured_at_most_ten_times_a_second_and_its_last_change_is_seen(session, xvfb):
    session.start()
    assert session.display()["capture"] == "render"
    for last, zone in ((10, "dark"), (128, "middle"), (10, "dark")):
        with Recorder(xvfb) as seen:
            for frame in range(2000):
                xvfb.paint(250 - frame % 2)
                time.sleep(0.007)
                if frame >= 99 and len(seen.capture_times_ms) >= 3:
                    break
            xvfb.paint(last)
            sees(session, zone)
        times_ms = seen.capture_times_ms
        assert 3 <= len(times_ms) <= (times_ms[-1] - times_ms[0]) / 100 + 2


def test_a_server_that_hangs_holds_up_neither_the_bus_nor_the_backlight(session, xvfb, monitor, light):
    session.configure(session.config_path.read_text() + "[[rule]]\nfullscreen = true\npause = true\n")
    session.start()
    session.ctl("set-max", "30", "--wait")
    xvfb.paint(250)  # so that a sample is due
    with stopped(xvfb.process.pid):
        session.devices.plug("HDMI-A-1", True)  # which makes the service look at everything
        session.ctl("set-max", "300")
        assert session.slowest_answer_s(3) < 1
        eventually(lambda: monitor.code == 73)
    eventually(lambda: light() == approx(300, rel=0.003))
    follows_the_picture(session, xvfb)
    assert (session.display()["capture"], session.display()["problems"]) == ("render", [])


def test_drawing_without_a_pause_never_stalls_the_capture(session, xvfb):
    """Damage that lands between clearing and sampling is the kind that gets lost."""
    session.start()
    for last, zone in ((10, "dark"), (128, "middle")) * 3:
        end_s = time.monotonic() + 0.6
        while time.monotonic() < end_s:
            xvfb.paint(250)
        xvfb.paint(last)
        sees(session, zone)


@pytest.mark.parametrize(("options", "method"), [((), "render"), (("-extension", "RENDER"), "mss")])
def test_each_method_sees_the_picture(session, closing, options, method):
    server = closing(XServer.xvfb(*options))
    session.use(server)
    session.start()
    follows_the_picture(session, server)
    assert session.display()["capture"] == method


@pytest.mark.parametrize("backend", ["xrender", "glx"])
def test_it_sees_what_a_compositor_shows(session, xvfb, backend):
    session.start()
    xvfb.start("picom", "--backend", backend, "--config", "/dev/null")
    eventually(lambda: xvfb.display.get_selection_owner(xvfb.display.get_atom("_NET_WM_CM_S0")) != 0)
    follows_the_picture(session, xvfb)


def test_at_depth_30_with_a_ramp_of_1024_entries(session, closing, tmp_path):
    server = closing(XServer.dummy(tmp_path, depth=30))
    baseline = server.ramp()
    assert baseline.shape == (3, 1024)
    session.use(server)
    session.start()
    follows_the_picture(session, server)
    session.call("Wait")
    assert server.ramp() == approx(baseline * 0.5 ** (1 / 2.2), abs=2)
    session.stop()
    assert np.array_equal(server.ramp(), baseline)


def test_after_a_mode_change_the_new_area_is_captured(session, closing, tmp_path):
    server = closing(XServer.dummy(tmp_path))
    server.run(
        "xrandr", "--newmode", "large", "75", "1280", "1344", "1472", "1664", "960", "963", "968", "990"
    )
    server.run("xrandr", "--addmode", "DUMMY0", "large")
    server.run("xrandr", "--fb", "2560x1024", "--output", "DUMMY0", "--mode", "640x480")
    server.paint(250)
    server.paint(10, (0, 0, 640, 480))
    baseline = server.ramp()
    session.use(server)
    session.start()
    sees(session, "dark")
    server.run("xrandr", "--fb", "2560x1024", "--output", "DUMMY0", "--mode", "large")
    sees(session, "bright")
    server.run("xrandr", "--fb", "2560x1024", "--output", "DUMMY0", "--mode", "640x480")
    sees(session, "dark")
    eventually(lambda: server.ramp() == approx(baseline * 0.5 ** (1 / 2.2), abs=2))


def test_after_a_rotation_the_upright_area_is_captured(session, closing):
    host = closing(XServer(["Xvfb", "-screen", "0", "800x800x24"]))
    server = closing(XServer(["Xephyr", "-screen", "640x240"], {"DISPLAY": host.name}))
    server.paint(10)
    session.use(server)
    session.start()
    sees(session, "dark")
    server.run("xrandr", "-o", "left")
    server.paint(10)
    server.paint(250, (0, 240, 240, 400))  # only what lies outside the old area
    sees(session, "bright")


@pytest.mark.usefixtures("no_ramp")
def test_when_the_x_server_goes_the_backlight_returns_to_the_ceiling(session, monitor, closing):
    xvfb = closing(XServer.xvfb(own_display()))
    session.use(xvfb)
    xvfb.paint(20)
    session.start()
    assert monitor.code == 19
    xvfb.process.terminate()
    eventually(lambda: monitor.code == 50)
    assert "the X server is gone" in session.ctl("status").stdout


def test_xwayland_is_never_trusted(session, closing, monitor):
    """Its ramp reads back and does nothing, and its screen is black."""
    session.spawn("weston", "--backend=headless-backend.so", "--socket=wl", "--no-config", "--log=weston.log")
    eventually(lambda: (session.folder / "wl").exists())
    session.use(
        closing(XServer(["Xwayland"], {"XDG_RUNTIME_DIR": str(session.folder), "WAYLAND_DISPLAY": "wl"}))
    )
    session.start()
    display = session.display()
    assert (display["ramp"], display["capture"], monitor.code) == ("none", "none", 50)
    assert "Wayland session" in display["problems"][0]
