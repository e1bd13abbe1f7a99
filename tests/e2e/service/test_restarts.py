"""Who wins after the installed service has been stopped or killed, and started again."""

import signal
import time

import pytest
from pytest import approx
from Xlib import X

from rig.common import eventually
from rig.services.mocks import SensorProxy, UPower

PRESETS = "[preset.low]\nmax = 60\n[preset.high]\nmax = 170\n"


def start(session, config):
    session.configure(session.config_path.read_text() + PRESETS + config)
    session.start()


def restart(session, meanwhile=lambda: None, end=signal.SIGTERM):
    session.stop(end)
    session.run("lumad", "--restore")
    meanwhile()
    session.start()


def rests_at(light, nits):
    eventually(lambda: light() == approx(nits, rel=0.01))
    time.sleep(0.5)
    assert light() == approx(nits, rel=0.01)


@pytest.mark.parametrize("end", [signal.SIGTERM, signal.SIGKILL])
def test_a_command_beats_a_rule_until_the_rule_begins_anew(session, light, logind, closing, end):
    power = closing(UPower(session, logind.bus))
    power.set_on_battery(True)
    start(session, '[[rule]]\non_battery = true\npreset = "low"\n')
    rests_at(light, 60)
    session.ctl("set-max", "170", "--wait")
    restart(session, end=end)
    rests_at(light, 170)
    restart(session, lambda: power.set_on_battery(False), end)
    rests_at(light, 170)
    restart(session, lambda: power.set_on_battery(True), end)
    rests_at(light, 60)
    restart(session, end=end)
    rests_at(light, 60)


def test_a_command_beats_a_windows_rule_until_the_window_gets_the_focus_anew(session, xvfb, light):
    xvfb.start("openbox", "--sm-disable", HOME=str(session.folder))
    eventually(lambda: xvfb.display.get_selection_owner(xvfb.display.get_atom("WM_S0")) != X.NONE)
    session.configure('mode = "fixed"\n' + session.config_path.read_text())

    def opened():
        window = xvfb.root.create_window(0, 0, 200, 100, 0, X.CopyFromParent)
        window.set_wm_class("mpv", "mpv")
        window.map()
        xvfb.display.sync()
        return window

    start(session, '[[rule]]\napplication = "mpv"\npreset = "low"\n')
    player = opened()
    rests_at(light, 60)
    session.ctl("set-max", "170", "--wait")
    restart(session)
    rests_at(light, 170)
    restart(session, lambda: (player.destroy(), xvfb.display.sync()))  # as a logout does
    time.sleep(5)
    opened()
    rests_at(light, 60)


def test_a_preset_beats_ambient_light_until_the_room_is_another(session, light, logind, closing):
    proxy = closing(SensorProxy(session, logind.bus, 100))
    start(session, "[ambient]\ntime_constant = 0.2\ncurve = [[0, 50], [100, 100], [1000, 300]]\n")
    rests_at(light, 100)
    session.ctl("preset", "high", "--wait")
    restart(session, lambda: proxy.set_lux(110), signal.SIGKILL)
    rests_at(light, 170)
    restart(session, lambda: proxy.set_lux(1000))
    rests_at(light, 300)
