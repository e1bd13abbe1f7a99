"""The installed `lumactl gui`, as a process of its own."""

import subprocess

import pytest
from pytest import approx

from rig.common import PATIENCE_S, end, eventually, wake_ups
from rig.screens.xserver import XServer, own_display
from rig.services.mocks import Notifications


def test_on_x11_it_works_by_the_keyboard_scales_rests_and_opens_once(session, monitor, closing):
    session.use_default_mode()
    server = closing(XServer(["Xvfb", "-screen", "0", "2000x1400x24"]))
    session.use(server)
    server.start("openbox")
    # Or the window's own picture would move the light.
    session.configure("auto.levels = [1, 1, 1]\n" + session.config_path.read_text())
    session.start()
    session.environment["QT_SCALE_FACTOR"] = "2"
    window = session.spawn("lumactl", "gui", stderr=subprocess.PIPE)

    def is_in_front():
        try:
            return server.run("xdotool", "getactivewindow", "getwindowname") == "lumad\n"
        except subprocess.CalledProcessError:
            return False

    def press_until(keys, check):
        eventually(lambda: server.run("xdotool", "key", *keys) == "" and check())

    eventually(is_in_front)
    assert (
        int(
            server.run("xdotool", "getactivewindow", "getwindowgeometry", "--shell")
            .split("WIDTH=")[1]
            .split()[0]
        )
        > 1500
    )
    press_until(["alt+s"], (session.state_folder / "window-has-asked").exists)
    press_until(["End"], lambda: monitor.light_nits() == approx(400))
    eventually(lambda: wake_ups(window, 2) == 0)
    server.run("xdotool", "getactivewindow", "windowminimize")
    eventually(lambda: not is_in_front())
    session.ctl("gui")
    eventually(is_in_front)
    server.run("xdotool", "key", "ctrl+q")
    assert (window.wait(PATIENCE_S), "Traceback" in window.stderr.read()) == (0, False)


def test_it_ends_with_the_session_bus(session):
    session.environment["QT_QPA_PLATFORM"] = "offscreen"
    window = session.spawn("lumactl", "gui", stderr=subprocess.PIPE)
    eventually(lambda: session.bus.has_owner("org.lumad.Window1"))
    end(session.bus.process)
    assert (window.wait(PATIENCE_S), "Traceback" in window.stderr.read()) == (0, False)


@pytest.mark.parametrize(
    ("variables", "status", "words"),
    [
        ({}, 1, "no desktop"),
        ({"DISPLAY": own_display()}, 1, "Qt cannot open a window"),
        ({"QT_QPA_PLATFORM": "offscreen", "DBUS_SESSION_BUS_ADDRESS": "nonsense"}, 3, "session bus"),
    ],
)
def test_what_keeps_it_from_opening_gets_one_line(session, variables, status, words):
    session.environment.update(variables)
    result = session.run("lumactl", "gui")
    assert (result.returncode, result.stderr.count("\n"), words in result.stderr) == (status, 1, True), (
        result.stderr
    )


def test_without_qt_one_line_says_how_to_get_it_and_the_menus_user_is_told_too(session, closing):
    notifications = closing(Notifications(session))
    session.hide_module("PySide6")
    result = session.run("lumactl", "gui")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "pip install PySide6-Essentials" in result.stderr
    assert notifications.summaries() == ["lumad's window cannot open"]
