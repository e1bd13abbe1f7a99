"""The modes through the installed service, on a real X server."""

import json
import signal
import time

import numpy as np
import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually, real_data
from rig.screens.programs import Desktop
from rig.screens.xserver import Recorder


def level_nits(device, server, level):
    ramp = server.ramp()
    return device.light_nits((ramp[:, level] / 65535).tolist() if ramp.any() else [level / 255] * 3)


@pytest.mark.parametrize(
    ("mode", "colour", "white_nits", "black"),
    [
        ("average", (255, 0, 0), 300 * 509 / 765, 0),
        ("comfort", 255, 150, 0),
        ("oled", 40, 300 * (235 / 255) ** 2.2, 5),
    ],
)
def test_a_mode_moves_a_monitor_by_its_ramp_and_then_falls_silent(
    session, xvfb, monitor, light, mode, colour, white_nits, black
):
    xvfb.paint(255 if mode == "average" else 0)
    session.start()
    session.ctl("set-mode", mode)
    session.ctl("set-max", "300", "--wait")
    sets = monitor.sets
    xvfb.paint(colour)
    eventually(lambda: light() == approx(white_nits, rel=0.002) == session.display()["luminance"])
    eventually(lambda: xvfb.ramp()[1, 0] / 257 == approx(black, abs=0.03))
    time.sleep(2)
    with Recorder(xvfb) as seen:
        time.sleep(1.5)
    assert (seen.capture_times_ms, seen.load_times_ms, monitor.sets) == ([], [], sets)


@pytest.mark.parametrize("end", [signal.SIGTERM, signal.SIGKILL])
def test_saver_lowers_a_laptop_keeps_its_greys_and_leaves_no_trace(session, devices, xvfb, end):
    panel = devices.add_laptop(code=1000)
    xvfb.paint(160)
    session.start()
    assert session.ctl("set-mode", "saver", "--wait").stderr == ""
    lost = 255 / 10 ** (35 / 20)  # the levels that make an error of 35 dB
    assert panel.light_nits() == approx(300 * ((160 - lost) / 255) ** 2.2, rel=0.01)
    assert level_nits(panel, xvfb, 100) == approx(300 * (100 / 255) ** 2.2, rel=0.002)
    session.stop(end)
    session.run("lumad", "--restore")
    assert panel.code == 1000
    assert xvfb.ramp()[0] == approx(np.arange(256) * 257)


def test_one_displays_contrast_stretches_a_flat_picture_about_its_mean(session, devices, xvfb):
    devices.add_monitor(code=100)
    session.configure('[display."HDMI-A-1"]\nzones.contrast = 1\nzones.levels = [1, 1, 1]')
    xvfb.paint(118)
    xvfb.paint(138, (0, 0, 320, 360))
    session.start()
    levels = xvfb.ramp()[1] / 257
    assert levels[[0, 128, 255]] == approx([0, 128, 255], abs=0.5)
    assert 1.4 < (levels[138] - levels[118]) / 20 <= 1.5


def test_set_max_says_when_the_mode_holds_the_light_under_it(session, xvfb, light):
    session.start()
    assert session.ctl("set-max", "300", "--wait").stderr == ""
    xvfb.paint(20)
    eventually(lambda: light() == approx(150, rel=0.005))
    said = session.ctl("set-max", "200", "--wait").stderr
    assert "HDMI-A-1: mode zones holds the light at 100 cd/m²" in said
    assert "set-mode fixed` dims no picture" in said
    assert light() == approx(100, rel=0.005)
    session.ctl("set-mode", "comfort")
    assert session.ctl("set-max", "250", "--wait").stderr == ""


def test_saver_on_a_monitor_holds_the_ceiling_and_says_why(session, xvfb, light):
    xvfb.paint(20)
    session.start()
    assert "HDMI-A-1 stays at the ceiling, as saver needs" in session.ctl("set-mode", "saver").stderr
    session.call("Wait")
    assert light() == approx(220)
    assert "no write budget" in session.ctl("status").stdout


@pytest.mark.parametrize(
    ("name", "zone", "options"),
    [
        ("terminal", "dark", ()),
        ("editor", "dark", ()),
        ("spreadsheet", "bright", ()),
        ("upright_stripes", "middle", ()),
        ("flat_stripes", "middle", ()),
        ("thin_stripes", "dark", ()),
        ("upright_stripes", "middle", ("-extension", "RENDER")),
        ("terminal", "dark", ("-extension", "RENDER")),
    ],
)
def test_zones_and_saver_decide_right_at_4k(session, devices, closing, name, zone, options):
    panel, desktop = devices.add_laptop(code=1000), closing(Desktop(*options))
    session.use(desktop)
    session.configure('mode = "saver"')
    session.start()
    assert panel.light_nits() == approx(75, abs=0.5)  # an empty screen, so it has to find the text
    desktop.open(name)
    screenshot = desktop.screenshot()
    brightest = int(screenshot.max())
    assert brightest >= 250
    time.sleep(1)
    eventually(lambda: level_nits(panel, desktop, brightest) >= 0.9 * 300 * (brightest / 255) ** 2.2)
    assert panel.code < 1000
    session.ctl("set-mode", "zones", "--wait")
    assert session.display()["zone"] == zone
    session.configure('mode = "average"\naverage.floor = 0.1')
    session.ctl("reset")
    session.stop()
    session.start()  # average shows the sample's mean, which must be that of all pixels
    assert session.display()["luminance"] == approx(300 * max(screenshot.mean() / 255, 0.1), abs=4)


def test_saver_sees_one_letter_come_and_go(session, devices, closing):
    panel, desktop = devices.add_laptop(code=1000), closing(Desktop())
    session.use(desktop)
    session.configure('mode = "saver"')
    desktop.paint(30)
    session.start()
    letter = (1001, 703, 1, 8)
    desktop.paint(255, letter)
    eventually(lambda: panel.light_nits() == approx(276, abs=1))
    desktop.paint(30, letter)
    eventually(lambda: panel.light_nits() < 265)  # it creeps, as the picture is the same
    desktop.paint(50)
    eventually(lambda: panel.light_nits() == approx(75, abs=1))
    desktop.paint(200, letter)
    eventually(lambda: panel.light_nits() == approx(276 * (200 / 255) ** 2.2, abs=1))


@pytest.mark.parametrize("name", ["laptop-oled-edo", "laptop-oled-noflag-atna56yx"])
def test_oled_is_suggested_for_a_known_panel_and_never_switched_on(session, devices, name):
    devices.add_connector("eDP-1", bytes.fromhex(real_data(f"edid/{name}.hex").read_text()))
    devices.add_monitor(edid=make_edid("An LCD"))

    def suggestions():
        checks = json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]
        return [check["fix"] for check in checks if "oled" in check["fix"]]

    assert suggestions() == ["lumactl set-mode oled -d eDP-1"]
    session.start()
    assert {key: (each["oled"], each["mode"]) for key, each in session.displays().items()} == {
        "eDP-1": (True, "zones"),
        "HDMI-A-1": (False, "zones"),
    }
    assert session.ctl("status").stdout.count("mode `oled`") == len(suggestions()) == 1
    session.ctl("set-mode", "oled", "-d", "eDP-1")
    assert session.ctl("status").stdout.count("mode `oled`") == len(suggestions()) == 0
