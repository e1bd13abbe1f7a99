"""The kernel's backlight class, through the installed service."""

import itertools
import time

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.hardware.devices import CHIPSET, GPU, NVIDIA
from rig.hardware.usb_models import declared


@pytest.fixture
def panel(devices, logind):
    logind.backlights["intel_backlight"] = devices.add_laptop()
    return logind.backlights["intel_backlight"]


def ceiling_stays(session, nits):
    time.sleep(0.7)
    assert session.display()["max"] == nits


def test_logind_sets_the_panel_with_no_step_back_and_never_to_0(session, logind, panel):
    session.start()
    display = session.display()
    assert [display[key] for key in ("control", "range", "max")] == ["backlight", [5, 300], 152.5]
    session.ctl("set-max", "2", "--wait")
    values = [value for _, value in logind.calls]
    assert values[-1] == panel.code == 20  # 2 % of its codes
    assert all(a > b for a, b in itertools.pairwise(values))
    ceiling_stays(session, 2)  # each of those writes came back as an event
    assert session.display()["writes_today"] == 0


def test_with_no_logind_sysfs_is_written_and_scenes_cost_no_budget(session, devices, xvfb):
    panel = devices.add_laptop(actual_brightness=123)
    session.configure("wear.writes_per_day = 0")
    session.start()
    session.ctl("set-max", "200", "--wait")
    for level, nits in ((128, 150), (10, 100), (250, 200), (10, 100)):
        xvfb.paint(level)
        eventually(lambda nits=nits: panel.light_nits() == approx(nits, abs=0.3))
    session.stop()
    assert panel.light_nits(xvfb.white_drive()) == approx(200, abs=0.3)


def test_where_logind_refuses_sysfs_is_written(session, devices, logind):
    panel = devices.add_laptop()
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert (panel.code, logind.calls) == (1000, [])


def test_a_non_linear_scale_is_taken_as_lightness(session, devices):
    panel = devices.add_laptop(code=1000, scale="non-linear")
    session.start()
    session.ctl("set-max", f"{5 + 295 * 0.1842:.2f}", "--wait")  # L* = 50 is 18.42 % of white
    assert panel.code == 500


def test_amdgpus_non_linear_scale_is_its_firmwares_curve(session, devices):
    devices.add_connector("eDP-1", make_edid(name="", maker="AUO"))
    panel = devices.add_backlight("amdgpu_bl1", devices.connector_path("eDP-1"), 1000, scale="non-linear")
    session.start()
    session.ctl("set-max", f"{5 + 295 * 0.314:.2f}", "--wait")  # AMD's table has 31.4 % at half the code
    assert panel.code == approx(500, abs=10)


@pytest.mark.parametrize(
    ("present", "chosen"),
    [
        (("acpi_video0", "thinkpad_screen", "intel_backlight"), "acpi_video0"),
        (("thinkpad_screen", "intel_backlight", "nvidia_0"), "thinkpad_screen"),
        (("amdgpu_bl0", "intel_backlight", "nvidia_0", "ddcci9"), "intel_backlight"),
    ],
)
def test_the_right_one_of_several_devices_is_driven(session, devices, present, chosen):
    devices.add_connector("eDP-1", make_edid(name=""))
    devices.add_connector("eDP-2", b"", card=NVIDIA, status="disconnected", enabled="disabled")
    places = {
        "acpi_video0": (GPU, "firmware"),
        "thinkpad_screen": (CHIPSET, "platform"),
        "intel_backlight": (devices.connector_path("eDP-1"), "raw"),
        "amdgpu_bl0": (devices.connector_path("eDP-2", NVIDIA), "raw"),
        "nvidia_0": (NVIDIA, "raw"),
        "ddcci9": (GPU, "raw"),
    }
    backlights = {
        name: devices.add_backlight(name, places[name][0], type=places[name][1]) for name in present
    }
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert [name for name, backlight in backlights.items() if backlight.code != 500] == [chosen]


def test_a_ddcci_backlight_is_an_external_monitor_with_a_budget(session, devices, monitor):
    backlight = devices.add_backlight("ddcci4", f"{GPU}/i2c-4", code=50, max_code=100, actual_brightness=50)
    session.start()
    session.ctl("set-max", "40", "--wait")
    display = session.display()
    assert (display["control"], display["writes_per_day"]) == ("backlight", 25)
    assert (backlight.code, monitor.transfers) == (0, 0)
    devices.set_attribute(backlight.path, "actual_brightness", 80)  # by the monitor's menu
    session.ctl("set-max", "+36", "--wait")
    assert backlight.code == 90


def test_an_appledisplay_backlight_is_the_apple_monitor_s_and_not_the_laptop_s(session, devices):
    panel = devices.add_laptop()
    devices.add_connector("DP-1", make_edid("LED Cinema", maker="APP"))
    cinema = devices.add_backlight("appledisplay0", devices.add_usb_device(1, 0x05AC, 0x9236), 100, 255)
    session.configure(declared("DP-1"))
    session.start()
    session.ctl("set-max", "400", "-d", "DP-1", "--wait")
    assert (cinema.code, panel.code, len(session.displays())) == (255, 500, 2)


@pytest.mark.parametrize("source", ["hotkey", "sysfs"])
def test_keys_and_brightnessctl_set_the_ceiling(session, logind, panel, source):
    session.start()
    panel.set(800, source)
    eventually(lambda: session.display()["max"] == 241)
    session.call("Wait")
    assert logind.calls == []
    session.stop()
    panel.set(100)
    session.start()
    assert panel.code == 800


def test_a_key_pressed_in_a_dark_scene_is_not_fought(session, xvfb, panel):
    xvfb.paint(10)
    session.start()
    for code, ceiling in ((300, 187), (900, 300)):  # the second is more than half of any ceiling
        panel.set(code, "hotkey")
        eventually(lambda ceiling=ceiling: session.display()["max"] == ceiling)
        session.call("Wait")
        assert panel.code == code
    xvfb.paint(250)
    eventually(lambda: panel.code == 1000)


@pytest.mark.parametrize("dimmer_undoes_it", [True, False])
def test_an_idle_dimmer_is_left_alone_and_never_becomes_the_ceiling(
    session, logind, xvfb, panel, dimmer_undoes_it
):
    session.start()
    looks = eventually(lambda: logind.looks or False)
    logind.set_session("IdleHint", True)
    eventually(lambda: logind.looks > looks)
    session.call("Wait")
    time.sleep(0.5)
    for code in (300, 100):
        panel.set(code)
        ceiling_stays(session, 152.5)
    xvfb.paint(128)
    ceiling_stays(session, 152.5)
    assert panel.code == 100
    assert "another program" in session.display()["reason"]
    xvfb.paint(250)
    logind.set_session("IdleHint", False)
    if dimmer_undoes_it:
        panel.set(497)
    eventually(lambda: panel.code == 500)
    ceiling_stays(session, 152.5)


def test_a_dimmer_is_also_known_by_the_x_server_s_idle_time(session, xvfb, panel):
    session.start()
    eventually(lambda: xvfb.root.screensaver_query_info().idle > 20_000, patience_s=30)
    panel.set(100)
    ceiling_stays(session, 152.5)
    xvfb.display.force_screen_saver(0)  # as any input does
    xvfb.display.sync()
    eventually(lambda: panel.code == 500)


def test_a_0_set_at_suspend_never_becomes_the_ceiling(session, logind, panel):
    session.start()
    panel.set(0)
    ceiling_stays(session, 152.5)
    logind.suspend(True)
    eventually(lambda: session.display()["asleep"])
    logind.suspend(False)
    eventually(lambda: panel.code == 500)
    panel.set(1000)  # firmware, a moment after the resume
    eventually(lambda: panel.code == 500)
    ceiling_stays(session, 152.5)


def test_a_closed_lid_silences_the_panel_alone(session, logind, panel, devices):
    monitor = devices.add_monitor()
    session.start()
    logind.close_lid(True)
    eventually(lambda: session.displays()["eDP-1"]["asleep"])
    session.ctl("set-max", "300", "--wait")
    assert (panel.code, monitor.code) == (500, 100)
    logind.close_lid(False)
    eventually(lambda: panel.code == 1000)


def test_a_stop_switches_a_panel_on_again_that_was_set_to_0(session, panel):
    session.start()
    panel.set(0)
    eventually(lambda: "another program" in session.display()["reason"])
    session.stop()
    assert panel.code == 500


def test_where_idleness_cannot_be_seen_a_dimmer_s_undoing_brings_the_ceiling_back(session, logind, panel):
    session.start()
    panel.set(150)
    eventually(lambda: session.display()["max"] < 50)
    assert logind.calls == []
    for going in (True, False):
        logind.suspend(going)
        eventually(lambda going=going: session.display()["asleep"] == going)
    eventually(lambda: logind.calls)  # a panel is written again on waking
    ceiling_stays(session, 49.25)
    panel.set(500)
    eventually(lambda: session.display()["max"] == 152.5)
    assert panel.code == 500
