"""Where PowerDevil has the backlights: before `lumactl install` is in force, and on X11."""

import time

from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually, stopped
from rig.desk import MONITOR
from rig.plasma import KEY_BRIGHTNESS_DOWN


def test_a_monitor_is_driven_through_it_with_true_light_and_no_flash(desk):
    monitor = desk.devices[MONITOR]
    desk.begin(install=False)
    assert [desk.status()[key] for key in ("control", "ramp", "max")] == ["powerdevil", "kwin-icc", 220]
    for nits in (300, 20, 200):
        desk.set_max(nits)
        assert desk.light() == approx(nits, rel=0.01)
        desk.is_true(nits)
    with desk.never_over(204):
        for temperature in ("3000", "native"):
            desk.session.ctl("set-temp", temperature, "--wait")
            desk.is_true(200)
    desk.drag_slider(0.25)  # with no input, as a script would
    eventually(lambda: monitor.code == 25)
    eventually(lambda: desk.status()["max"] == approx(130, rel=0.05))
    desk.is_true(desk.status()["max"])
    transfers = monitor.transfers
    assert any("lumactl install && systemctl" in check["fix"] for check in desk.doctor())
    assert monitor.transfers == transfers


def test_equal_monitors_are_told_apart_by_their_connectors(bare_desk):
    desk, other = bare_desk, "HDMI-A-2"
    desk.add_monitor()
    desk.add_monitor(other, bus=5)
    desk.begin(install=False)
    desk.set_max(100, "-d", MONITOR)
    desk.set_max(300, "-d", other)
    desk.is_true(100, MONITOR)
    desk.is_true(300, other)
    assert {each["control"] for each in desk.session.displays().values()} == {"powerdevil"}


def test_its_idle_dimming_is_shown_and_not_learnt(laptop):
    desk = laptop
    desk.add_monitor()
    desk.dim_when_idle(20)
    desk.begin(install=False)
    desk.press()
    desk.set_max(200)
    assert {each["control"] for each in desk.session.displays().values()} == {"powerdevil"}
    eventually(lambda: all(desk.light(each) < 100 for each in desk.devices), 40)
    time.sleep(4)  # KWin dims slowly
    for connector in desk.devices:
        desk.is_true(desk.light(connector), connector, within=0.03)
    desk.press()
    for connector in desk.devices:
        desk.is_true(200, connector)
        assert desk.status(connector)["max"] == 200
    desk.press(KEY_BRIGHTNESS_DOWN)
    eventually(lambda: 170 < desk.status()["max"] < 195)
    desk.is_true(desk.status()["max"])


def test_the_backlights_become_ours_when_it_is_restarted_after_install(laptop):
    desk = laptop
    desk.add_monitor()
    desk.begin(install=False)
    desk.set_max(130)
    desk.install()
    desk.session.start()
    desk.stop_power_devil()
    desk.start_power_devil()
    eventually(lambda: [desk.status(each)["control"] for each in desk.devices] == ["backlight", "ddc"])
    for number, connector in enumerate(desk.devices):
        desk.is_true(130, connector)
        desk.drag_slider(0.5, number)
    for connector in desk.devices:
        desk.is_true(200, connector)


def test_on_x11_what_it_lists_is_driven_through_it(bare_desk, xvfb):
    desk, session = bare_desk, bare_desk.session
    first, second = (
        desk.add_monitor(connector, bus=bus, edid=make_edid(name))
        for connector, bus, name in (("DP-1", 5, "DELL P2419H"), ("DP-2", 6, "DELL P2419HC"))
    )
    desk.configure()
    desk.start_power_devil(QT_QPA_PLATFORM="xcb", XDG_SESSION_TYPE="x11")
    eventually(lambda: len(desk.sliders()) == 2)
    session.start()
    desk.set_max(310, "-d", "DP-2")
    assert (first.code, second.code, desk.status("DP-2")["control"]) == (50, 75, "powerdevil")
    desk.drag_slider(0.25, number=desk.sliders().index(0.5))
    eventually(lambda: desk.status("DP-1")["max"] == 130)
    with stopped(desk.pid_of("org.kde.ScreenBrightness", session.bus)):
        session.devices.plug("DP-1", True)
        assert desk.session.slowest_answer_s(4) < 1
    desk.stop_power_devil()
    eventually(lambda: desk.status("DP-2")["control"] == "ddc")
