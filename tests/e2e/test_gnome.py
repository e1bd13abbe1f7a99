"""GNOME on Wayland: a stand-in for Mutter's ramps, and the real headless Mutter for what it can do here."""

import signal
import subprocess
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from jeepney import DBusAddress, new_method_call
from pytest import approx

from rig.common import eventually
from rig.desktop_services import DISPLAY_CONFIG, Mutter, NightLight, path_of


@pytest.fixture
def mutter(session, closing, monitor):
    return closing(Mutter(session))


@pytest.fixture
def real_mutter(session):
    options = ("--headless", "--wayland", "--no-x11", "--sm-disable", "--virtual-monitor", "640x360")
    session.environment["GSETTINGS_BACKEND"] = "memory"
    session.spawn("mutter", *options, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    eventually(lambda: session.bus.has_owner(DISPLAY_CONFIG) and (session.folder / "wayland-0").exists(), 60)


def ask(session, name, path, interface, method):
    message = new_method_call(DBusAddress(path, name, interface), method)
    return session.bus.connection.send_and_get_reply(message).body


def test_the_stand_in_has_the_real_mutters_signatures(session, real_mutter):
    (xml,) = ask(
        session, DISPLAY_CONFIG, path_of(DISPLAY_CONFIG), "org.freedesktop.DBus.Introspectable", "Introspect"
    )
    root = ElementTree.fromstring(xml)
    for (interface, name), signatures in Mutter.METHODS.items():
        arguments = root.findall(f"interface[@name='{interface}']/method[@name='{name}']/arg")
        ways = ("in", "out")
        assert signatures == tuple(
            "".join(a.get("type") for a in arguments if a.get("direction") == way) for way in ways
        )
    assert root.find(f"interface[@name='{DISPLAY_CONFIG}']/signal[@name='MonitorsChanged']") is not None


def test_under_the_real_mutter_an_idle_rule_begins_and_ends(session, monitor, real_mutter):
    session.configure('[[rule]]\nidle = "6s"\npause = true')
    session.start()
    assert "GNOME on Wayland" in session.run("lumactl", "doctor").stdout
    name = "org.gnome.Mutter.RemoteDesktop"
    for _ in range(2):
        eventually(lambda: session.display()["paused"])
        (remote,) = ask(session, name, path_of(name), name, "CreateSession")
        ask(session, name, remote, f"{name}.Session", "Start")
        motion = new_method_call(
            DBusAddress(remote, name, f"{name}.Session"), "NotifyPointerMotionRelative", "dd", (5.0, 5.0)
        )
        session.bus.connection.send_and_get_reply(motion)
        eventually(lambda: not session.display()["paused"])


def test_the_ramp_is_built_on_the_profiles_and_a_stop_or_a_crash_leaves_that(session, monitor, mutter):
    profile = mutter.ramp
    for end in (signal.SIGTERM, signal.SIGKILL):
        session.start()
        session.ctl("set-max", "20", "--wait")
        assert monitor.light_nits(mutter.white_drive()) == approx(20, rel=0.005)
        assert mutter.ramp[2, 100] / mutter.ramp[0, 100] == approx(1.1, abs=0.001)
        assert "backlight by ddc, ramp by mutter, no capture" in session.ctl("status").stdout
        session.stop(end)
        session.run("lumad", "--restore")
        assert np.array_equal(mutter.ramp, profile)


def test_doctor_names_the_ways_and_how_to_opt_in(session, mutter):
    said = session.run("lumactl", "doctor").stdout
    assert all(words in said for words in ("GNOME on Wayland", "ramp by mutter", "portal = true", "(ddc)"))
    assert mutter.loads == 0


def test_a_slow_mutter_gets_one_call_at_a_time(session, monitor, mutter):
    session.start()
    mutter.delay_s = 0.15
    for nits in (30, 10, 25):
        session.call("SetMax", "d", nits)
    session.call("Wait")
    assert monitor.light_nits(mutter.white_drive()) == approx(25, rel=0.005)
    assert (mutter.loads > 1, mutter.overlaps) == (True, 0)


def test_a_new_serial_and_a_reloaded_profile_are_followed(session, monitor, mutter):
    profile = mutter.ramp
    session.start()
    mutter.serial += 1  # with no signal yet
    session.ctl("set-max", "20", "--wait")
    mutter.ramp = profile
    mutter.monitors_changed()
    eventually(lambda: monitor.light_nits(mutter.white_drive()) == approx(20, rel=0.005))


def test_night_light_gets_the_ramp_and_gives_it_back(session, monitor, mutter, closing):
    night_light, profile = closing(NightLight(session)), mutter.ramp
    session.start()
    session.ctl("set-max", "20", "--wait")
    mutter.ramp = warm = np.rint(profile * [[1], [0.8], [0.6]]).astype(int)
    night_light.switch(True)
    eventually(lambda: "Night Light has it" in session.ctl("status").stdout)
    session.ctl("set-max", "10")
    time.sleep(1)
    assert mutter.ramp[:, -1] / mutter.ramp[0, -1] == approx(warm[:, -1] / 65535, abs=0.001)
    assert mutter.ramp[0, -1] == 65535
    night_light.switch(False)
    loads = mutter.loads
    for step in np.linspace(0, 1, 40):
        mutter.ramp = np.rint(warm + step * (profile - warm)).astype(int)
        time.sleep(0.05)
    assert mutter.loads == loads
    eventually(lambda: monitor.light_nits(mutter.white_drive()) == approx(10, rel=0.005))


def test_a_mutter_that_comes_late_or_again_is_picked_up(session, monitor, closing):
    session.start()
    session.ctl("set-max", "20")
    for _ in range(2):
        mutter = closing(Mutter(session))
        eventually(lambda mutter=mutter: monitor.light_nits(mutter.white_drive()) == approx(20, rel=0.005))
        mutter.close()
        eventually(lambda: session.display()["ramp"] == "none")


def test_on_x11_mutter_is_left_alone(session, xvfb, mutter):
    session.start()
    session.ctl("set-max", "20", "--wait")
    assert (session.display()["ramp"], mutter.loads) == ("randr", 0)
