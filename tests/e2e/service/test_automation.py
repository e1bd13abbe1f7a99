"""Presets, the schedule, ambient light, rules and reloading, through the installed service."""

import datetime
import json
import signal
import time

import pytest
from pytest import approx
from Xlib import X

from rig.common import eventually, eventually_passes
from rig.hardware.devices import CHIPSET
from rig.services.mocks import SensorProxy, UPower
from rig.session import Bus

AMBIENT = "[ambient]\ntime_constant = 0.2\ncurve = [[0, 50], [100, 100], [1000, 300]]\n"


@pytest.fixture
def system_bus(session, closing):
    return closing(Bus(session.folder, "system", session.environment))


def add_config(session, text):
    session.configure(session.config_path.read_text() + text)


def problems(session):
    return " ".join(json.loads(session.ctl("status", "--json").stdout)["problems"])


def comes_to(session, light, nits, source):
    def check():
        assert (light(), session.display()["set_by"]["max"]) == (approx(nits, rel=0.01), source)

    eventually_passes(check)


def test_a_preset_that_is_out_of_reach_warns(session, devices, xvfb):
    devices.add_monitor()
    session.start()
    assert session.ctl("preset", "office").stderr == ""
    assert "300 cd/m², the most it gives" in session.ctl("preset", "dicom-clear").stderr


def test_shipped_and_own_presets(session, light):
    add_config(session, '[preset."My Reading"]\nceiling = 90\n[preset.night]\nmax = 55\n')
    session.start()
    session.ctl("set-mode", "comfort")
    for name, expected in (
        ("dicom-blue", ("dicom-blue", 400, 12500, "fixed", "gsdf")),
        ("srgb", ("sRGB", 80, 6500, "fixed", "srgb")),
        ("NIGHT", ("night", 55, 3400, "comfort", "native")),
        ("my-reading", ("My Reading", 90, 3400, "comfort", "native")),
    ):
        session.ctl("preset", name, "--wait")
        display = session.display()
        assert tuple(display[key] for key in ("preset", "max", "temperature", "mode", "curve")) == expected
    assert light() == approx(45, rel=0.01)  # comfort, on a white page
    listed = session.ctl("preset").stdout.splitlines()
    assert (listed[0], listed[-2], len(listed)) == ("office", "My-Reading   in force on HDMI-A-1", 8)
    assert listed[-1].startswith("off ")
    assert session.ctl("preset", "Off", "--wait").stderr == ""
    assert light() == approx(110, rel=0.03)
    assert "nothing has changed" in session.ctl("preset", "off").stderr
    result = session.run("lumactl", "preset", "disco")
    assert (result.returncode, "choose from office, night" in result.stderr) == (2, True)


def test_the_schedule_moves_the_light_at_its_local_time(session, light):
    session.environment["TZ"] = "XYZ-5:30"

    def schedule(offset_s, nits, kelvin):
        at_s = int(time.time()) + offset_s
        at = f"{datetime.datetime.fromtimestamp(at_s + 5.5 * 3600, datetime.UTC):%H:%M:%S}"
        add_config(
            session, f'[[schedule]]\nat = {at}\nmax = {nits}\ntemperature = {kelvin}\ntransition = "6s"\n'
        )
        return at_s

    schedule(-7200, 200, '"native"')
    session.start()
    assert light() == approx(200, rel=0.01)
    at_s = schedule(4, 100, 4000)  # only now, as a start can take any time
    session.call("Reload")
    eventually(lambda: light() != approx(200, rel=0.01))
    assert time.time() >= at_s
    eventually(lambda: 110 < light() < 190)
    comes_to(session, light, 100, "schedule")
    assert session.display()["temperature"] == 4000
    assert "ceiling, temperature by schedule" in session.ctl("status").stdout


def test_ambient_light_is_followed_taught_remembered_and_forgotten(session, light, system_bus, closing):
    add_config(session, AMBIENT)
    proxy = closing(SensorProxy(session, system_bus, 100))
    session.start()
    comes_to(session, light, 100, "ambient")
    proxy.set_lux(1000)
    comes_to(session, light, 300, "ambient")
    session.ctl("set-max", "150")
    comes_to(session, light, 150, "command")
    proxy.set_lux(100)
    comes_to(session, light, 50, "ambient")
    session.stop()
    proxy.set_lux(1000)
    session.start()
    comes_to(session, light, 150, "ambient")
    session.ctl("reset")
    comes_to(session, light, 300, "ambient")
    proxy.close()
    eventually(lambda: "no ambient light" in problems(session))
    proxy = closing(SensorProxy(session, system_bus, 100))
    comes_to(session, light, 100, "ambient")
    proxy.set_lux(0)  # which only a client that has claimed it anew is told
    comes_to(session, light, 50, "ambient")
    assert problems(session) == ""


def test_with_no_proxy_the_iio_sensor_is_read(session, light, devices):
    path = f"{CHIPSET}/iio:device0"
    attributes = {"in_illuminance_raw": 390, "in_illuminance_offset": 10, "in_illuminance_scale": 0.25}
    devices.add(path, "iio", attributes)
    (devices.root / "sys/bus/iio/devices").mkdir(parents=True, exist_ok=True)
    if not (link := devices.root / "sys/bus/iio/devices/iio:device0").exists():
        link.symlink_to(f"../../..{path}")
    add_config(session, AMBIENT)
    session.start()
    comes_to(session, light, 100, "ambient")
    devices.set_attribute(path, "in_illuminance_raw", 3990)
    comes_to(session, light, 300, "ambient")


def test_a_rule_on_battery_with_upower_coming_late(session, light, system_bus, closing):
    add_config(session, '[preset.low]\nmax = 60\n[[rule]]\non_battery = true\npreset = "low"\n')
    session.start()
    eventually(lambda: "UPower is not running" in problems(session))
    power = closing(UPower(session, system_bus))
    power.set_on_battery(True)
    comes_to(session, light, 60, "rule")
    assert "ceiling by rule (on battery)" in session.ctl("status").stdout
    assert session.display()["writes_today"] == 1
    power.set_on_battery(False)
    comes_to(session, light, 220, "config")


def test_rules_by_focus_and_full_screen_under_a_real_window_manager(session, xvfb, monitor):
    add_config(
        session, '[[rule]]\nfullscreen = true\npause = true\n[[rule]]\napplication = "gimp*"\npreset = "sRGB"'
    )
    xvfb.start("openbox", "--sm-disable", HOME=str(session.folder))
    eventually(lambda: xvfb.display.get_selection_owner(xvfb.display.get_atom("WM_S0")) != X.NONE)
    session.start()

    def opened(name):
        window = xvfb.root.create_window(0, 0, 200, 100, 0, X.CopyFromParent)
        window.set_wm_class(name.lower(), name)
        window.map()
        xvfb.display.sync()
        eventually(lambda: window.get_attributes().map_state == X.IsViewable)
        return window

    def shows(preset, paused):
        eventually(lambda: [session.display()[key] for key in ("preset", "paused")] == [preset, paused])

    editor = opened("Gimp-2.10")
    shows("sRGB", False)
    player = opened("mpv")
    shows(None, False)
    for change, paused in (("add", True), ("remove", False), ("add", True)):
        xvfb.run("wmctrl", "-ir", str(player.id), "-b", f"{change},fullscreen")
        shows(None, paused)
    session.ctl("resume")
    shows(None, False)
    player.destroy()
    xvfb.display.sync()
    shows("sRGB", False)
    editor.destroy()
    xvfb.display.sync()
    shows(None, False)


def test_a_rule_when_idle_ends_with_the_next_input(session, xvfb, light):
    add_config(session, '[preset.dim]\nmax = 30\n[[rule]]\nidle = "6s"\npreset = "dim"\n')
    session.start()
    for place in ("10", "20"):
        comes_to(session, light, 30, "rule")
        xvfb.run("xdotool", "mousemove", place, place)
        comes_to(session, light, 220, "config")


def test_loginds_idle_hint_counts_as_idle(session, monitor, logind):
    add_config(session, "[[rule]]\nidle = true\npause = true\n")
    session.start()
    for idle in (True, False):
        logind.set_session("IdleHint", idle)
        eventually(lambda idle=idle: session.display()["paused"] == idle)


@pytest.mark.parametrize("how", ["command", "signal"])
def test_a_reload_takes_a_good_config_and_keeps_the_running_one_against_a_bad(session, xvfb, light, how):
    def reload(text):
        session.configure(text)
        if how == "command":
            return session.run("lumactl", "reload")
        return session.service.send_signal(signal.SIGHUP)

    good = 'mode = "comfort"\n' + session.config_path.read_text()
    session.start()
    reload(good)
    eventually(lambda: light() == approx(110, rel=0.01))
    result = reload("mood = 1\n" + good)
    eventually(lambda: 'unknown key "mood"' in problems(session))
    if result:
        assert (result.returncode, result.stderr.count("\n"), "mood" in result.stderr) == (2, 1, True)
    time.sleep(0.5)
    assert light() == approx(110, rel=0.01)
    reload(good.replace("400", "500") + '[preset.dim]\nmax = 30\n[[rule]]\nidle = "1s"\npreset = "dim"\n')
    eventually(lambda: [session.display()[key] for key in ("range", "max")] == [[40, 500], 30])
    assert problems(session) == ""
    reload(good)
    eventually(lambda: light() == approx(110, rel=0.01))


def test_a_start_in_the_dark_waits_for_the_sensor(session, monitor, system_bus, closing):
    add_config(session, AMBIENT)
    closing(SensorProxy(session, system_bus, 0))
    session.start()
    session.stop()
    sets = monitor.sets
    session.start()
    assert (monitor.light_nits(), monitor.sets) == (approx(50, abs=2), sets)
