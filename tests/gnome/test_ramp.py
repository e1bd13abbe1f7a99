"""Mutter's gamma table: beside a profile and Night Light, through layouts, sleep and a new login."""

import signal
import struct
import time

import numpy as np
import pytest
from PIL import ImageCms
from pytest import approx

from rig import oracles
from rig.common import eventually, eventually_passes, stopped
from rig.desk import DARK, MONITOR, PANEL
from rig.gnome import COLOUR, CONFIG

# Rows X, Y, Z, from IEC 61966-2-1. The simulated panels have these primaries.
SRGB = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
UV_AT_3000_K = (0.2506, 0.5214)  # of the black body


def white_uv(desk, connector=PANEL):
    x, y, z = SRGB @ np.array(desk.card.drive(connector)) ** 2.2
    return np.array([4 * x, 9 * y]) / (x + 15 * y + 3 * z)


def has_white(desk, uv, connector=PANEL):
    return eventually(lambda: np.linalg.norm(white_uv(desk, connector) - uv) < 0.003)


def assign_profile(desk, blue_gamma):
    """As Settings does: sRGB, with a calibration of the blue channel."""
    plain = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    plain += bytes(-len(plain) % 4)
    (count,) = struct.unpack_from(">I", plain, 128)
    tags = [
        (name, at + 12, size) for name, at, size in struct.iter_unpack(">4sII", plain[132 : 132 + 12 * count])
    ]
    curves = [round(65536 * value) for gamma in (1, 1, blue_gamma) for value in (gamma, 0, 1)]
    vcgt = b"vcgt" + struct.pack(">2I9i", 0, 1, *curves)
    table = b"".join(struct.pack(">4sII", *tag) for tag in [*tags, (b"vcgt", len(plain) + 12, len(vcgt))])
    body = plain[4:128] + struct.pack(">I", count + 1) + table + plain[132 + 12 * count :] + vcgt
    path = desk.session.folder / ".local/share/icc/measured.icc"
    (whole := desk.session.folder / "whole.icc").write_bytes(struct.pack(">I", len(body) + 4) + body)
    whole.rename(path)  # Mutter reads a file as soon as it is there
    profile = eventually(lambda: desk.ask_colord("", "FindProfileByFilename", "s", str(path)))[0]
    (device,) = desk.ask_colord("", "FindDeviceByProperty", "ss", "XRANDR_name", "HDMI-1")
    desk.ask_colord(device, "AddProfile", "so", "hard", profile)


def blue_gamma(desk):
    blue = desk.card.table(MONITOR)[2]
    return np.log(blue[256] / blue[-1]) / np.log(256 / 1023)


def test_the_ramp_is_built_on_the_profile_and_any_end_leaves_that(docked):
    desk = docked
    desk.begin()
    desk.set_max(20)
    assign_profile(desk, 1.2)
    share = 20 / 43.6  # that the ramp leaves with the backlight at code 1; the profile then bends the blue
    nits = 43.6 * SRGB[1] @ (share, share, share**1.2)
    eventually(
        lambda: blue_gamma(desk) == approx(1.2, abs=0.01) and desk.light(MONITOR) == approx(nits, rel=0.01), 5
    )
    for end in (signal.SIGTERM, signal.SIGKILL):
        desk.session.stop(end)
        desk.session.run("lumad", "--restore")
        eventually(lambda: desk.card.table(MONITOR)[2] == approx(np.linspace(0, 1, 1024) ** 1.2, abs=0.001))
        desk.session.start()
        desk.settles_at(nits, MONITOR)


def test_changes_of_layout_are_no_rival(docked):
    docked.begin("mode = 'fixed'")
    docked.set_max(20)
    for _ in range(4):
        docked.lay_out()
        time.sleep(0.5)
        docked.settles_at(20, MONITOR)
    assert docked.status(MONITOR)["problems"] == []


@pytest.mark.parametrize("extension", [True, False])
@pytest.mark.main_job
def test_night_light_is_the_temperature_and_the_ceiling_stays_true(docked, extension):
    desk = docked
    desk.begin(extension=extension)
    desk.set_max(100)
    desk.switch_night_light(True)
    for connector in (PANEL, MONITOR):
        has_white(desk, UV_AT_3000_K, connector)
        desk.settles_at(100, connector, within=0.02)
    eventually(lambda: desk.status()["temperature"] == 3000)
    assert desk.status()["set_by"]["temperature"] == "night-light"
    assert len(desk.devices[MONITOR].sets) <= 5
    assert desk.faults() == []
    desk.session.ctl("set-temp", "5000", "--wait")
    has_white(desk, oracles.WHITE_POINTS[5000])
    desk.settles_at(100)
    desk.session.ctl("set-temp", "native", "--wait")
    has_white(desk, UV_AT_3000_K)
    desk.switch_night_light(False)
    has_white(desk, oracles.WHITE_POINTS[6500])
    eventually(lambda: desk.status()["temperature"] == 0)
    # Mutter's last table comes after that news, and with no extension it shows for a moment.
    eventually_passes(lambda: desk.settles_at(100, within=0.02, for_s=2))
    assert "no ramp" not in desk.session.log


def test_night_light_does_not_flash_through_a_dimmed_ramp(docked):
    desk = docked
    desk.begin()
    desk.set_max(10)
    desk.settles_at(10, MONITOR)
    before = len(desk.card.tables(MONITOR))
    desk.switch_night_light(True)
    eventually(lambda: desk.status()["temperature"] == 3000)
    reds = desk.card.tables(MONITOR)[before:, 0, -1]
    assert len(reds) > 10
    # Each of some 30 steps would flash. Frames wait only 0.1 s, so on a busy machine a few still do.
    assert (reds > 0.9).sum() <= 10


def test_the_preview_in_settings_is_no_rival(docked):
    docked.begin()
    docked.set_max(30)
    docked.call(COLOUR, "NightLightPreview", "u", 8)
    has_white(docked, UV_AT_3000_K, MONITOR)
    docked.settles_at(30, MONITOR, within=0.02)
    eventually(lambda: docked.status()["temperature"] == 0)
    docked.settles_at(30, MONITOR, within=0.02)
    assert "no ramp" not in docked.session.log


@pytest.mark.parametrize("end", [signal.SIGTERM, signal.SIGKILL])
def test_a_start_and_an_end_at_night_leave_night_light_as_it_was(desk, end):
    desk.configure()
    desk.install()
    desk.switch_night_light(True)
    desk.log_in()
    eventually(
        lambda: (
            desk.call(COLOUR, "Get", "ss", COLOUR, "Temperature", interface="org.freedesktop.DBus.Properties")
            == (("u", 3000),)
        )
    )
    time.sleep(1)
    gnomes, before = desk.card.table(PANEL), len(desk.card.tables(PANEL))
    desk.session.start()
    desk.session.ctl("set-mode", "fixed")
    desk.set_max(100)
    has_white(desk, UV_AT_3000_K)
    desk.settles_at(100)
    assert desk.card.tables(PANEL)[before:, 2, -1].max() < 0.6  # never a cold white between
    desk.session.stop(end)
    desk.session.run("lumad", "--restore")
    time.sleep(1)
    assert desk.card.table(PANEL) == approx(gnomes, abs=0.0001)


def test_nothing_tints_the_gsdf(desk):
    desk.begin()
    desk.session.ctl("set-curve", "gsdf")
    desk.set_max(200)
    desk.switch_night_light(True)
    time.sleep(6)
    has_white(desk, oracles.WHITE_POINTS[6500])
    desk.settles_at(200)


def test_no_table_is_a_plain_one_and_one_that_comes_late_is_taken_up(docked):
    desk = docked
    desk.begin(colord=False)
    assert desk.call(CONFIG, "GetCrtcGamma", "uu", desk.call(CONFIG, "GetResources")[0], 0) == ([], [], [])
    desk.set_max(20)
    desk.settles_at(20, MONITOR)
    desk.session.stop()
    desk.log_out()
    desk.log_in()
    desk.session.start()
    desk.session.ctl("set-mode", "fixed")
    desk.card.plug(MONITOR, False)
    eventually(lambda: desk.js("return Main.layoutManager.monitors.length") == 1)
    desk.card.plug(MONITOR, True)
    eventually(lambda: desk.js("return Main.layoutManager.monitors.length") == 2)
    time.sleep(2)
    assert desk.light(MONITOR) == approx(20, rel=0.01)


def test_screens_that_are_switched_off_count_as_asleep(docked):
    desk = docked
    desk.begin()
    desk.set_max(300)
    desk.switch_screens(False)
    eventually(lambda: all(each["asleep"] for each in desk.session.displays().values()))
    transfers = desk.devices[MONITOR].transfers_at_rest()
    desk.session.ctl("set-max", "200")
    desk.pages[PANEL].show(DARK)
    time.sleep(1)
    assert desk.devices[MONITOR].transfers == transfers
    desk.switch_screens(True)
    desk.settles_at(200, MONITOR)
    desk.settles_at(100)


def test_a_virtual_monitor_is_not_taken_for_a_real_one(docked):
    docked.configure()
    docked.log_in("--virtual-monitor", "640x480")
    serial, monitors, *_ = docked.call(CONFIG, "GetCurrentState")
    used = [(spec[0], modes[0][0], {}) for spec, modes, _ in monitors if spec[0] != "HDMI-1"]
    used.sort(key=lambda each: each[0] != PANEL)
    layout = [(960 * number, 0, 1.0, 0, number == 0, [each]) for number, each in enumerate(used)]
    docked.call(CONFIG, "ApplyMonitorsConfig", "uua(iiduba(ssa{sv}))a{sv}", serial, 1, layout, {})
    docked.session.start()
    displays = docked.session.displays()
    assert (displays[MONITOR]["output"], displays["Meta-0"]["control"]) == (None, "none")
    assert "no ramp: it is a virtual monitor" in displays["Meta-0"]["problems"]


def test_a_service_that_outlives_the_shell_serves_the_next_login(desk):
    desk.begin()
    desk.set_max(4)
    desk.log_out()
    eventually(lambda: desk.status()["ramp"] == "none")
    desk.log_in()
    eventually(lambda: desk.status()["capture"] == "gnome-shell")
    desk.session.ctl("set-mode", "fixed")
    desk.settles_at(4, within=0.02)
    eventually(lambda: desk.slider() == approx(0.01, abs=0.005))


def test_a_shell_that_stalls_is_borne_with(docked):
    docked.begin()
    docked.set_max(30)
    with stopped(docked.pid):
        docked.card.plug(MONITOR, True)  # which makes the service look at everything
        docked.session.ctl("set-max", "20")
        assert docked.session.slowest_answer_s(4) < 1
        eventually(lambda: docked.status(MONITOR)["ramp"] == "none")
    docked.settles_at(20, MONITOR, for_s=1)
    docked.session.stop()
    eventually(lambda: docked.card.drive(MONITOR) == approx([1, 1, 1]))


def test_on_x11_mutter_is_left_alone(docked, xvfb):
    docked.log_in()
    del docked.session.environment["WAYLAND_DISPLAY"]
    docked.session.environment["XDG_SESSION_TYPE"] = "x11"
    docked.session.start()
    docked.session.ctl("set-max", "20", "--wait")
    assert {each["ramp"] for each in docked.session.displays().values()} == {"randr", "none"}
    assert docked.card.drive(MONITOR) == approx([1, 1, 1])
    docked.switch_night_light(True)
    eventually(lambda: 3000 in {each["temperature"] for each in docked.session.displays().values()})
