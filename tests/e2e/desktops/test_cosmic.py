"""The installed service beside stand-ins for COSMIC's compositor and settings daemon."""

import asyncio
import json
from unittest.mock import Mock, call

import pytest
from pytest import approx

from lumadrivers.desktop import Output
from lumadrivers.desktop.cosmic.desktop import Cosmic
from lumadrivers.monitors import Monitor
from rig.common import eventually
from rig.screens.compositor import COSMIC, Compositor
from rig.services.cosmic import NAME, SettingsDaemon

RANGES = {"eDP-1": (5, 300), "HDMI-A-1": (40, 400), "DP-1": (40, 400)}


@pytest.fixture
def log_in(session, closing):
    def log_in(outputs):
        session.use_default_mode()
        session.environment["WAYLAND_DISPLAY"] = "wayland-1"
        section = '[display."{}"]\nmin_luminance = {}\nmax_luminance = {}\n'
        session.configure("".join(section.format(name, *nits) for name, nits in RANGES.items()))
        closing(Compositor(session.folder / "wayland-1", *COSMIC, form="XB24", output=outputs))
        session.start()

    return log_in


def status(session):
    return json.loads(session.ctl("status", "--json").stdout)


def test_a_key_is_the_laptops_and_the_monitor_follows_by_its_ratio(session, devices, closing, log_in):
    panel, monitor = devices.add_laptop(), devices.add_monitor(code=20)
    daemon = closing(SettingsDaemon(session, [monitor], panel))
    log_in("eDP-1 HDMI-A-1")
    wanted = monitor.light_nits() * 550 / 500
    daemon.press_up()
    daemon.writing.join()
    eventually(lambda: monitor.light_nits() == approx(wanted, rel=0.03))
    assert (panel.code, status(session)["lessons"]) == (550, 1)
    eventually(lambda: session.displays()["HDMI-A-1"]["luminance"] == approx(wanted, rel=0.03))


def test_with_no_panel_the_key_is_the_first_monitors(session, devices, closing, log_in):
    second, first = devices.add_monitor("DP-1", 5, code=20), devices.add_monitor("HDMI-A-1", 4, code=50)
    daemon = closing(SettingsDaemon(session, [first, second]))
    log_in("DP-1 HDMI-A-1")
    daemon.press_up()
    daemon.writing.join()
    eventually(lambda: second.light_nits() == approx(112 * 238 / 220, rel=0.03))
    assert (first.code, status(session)["lessons"]) == (55, 1)


def test_having_no_ramp_is_no_fault_and_costs_no_light(session, devices, log_in):
    panel, monitor = devices.add_laptop(), devices.add_monitor()
    log_in("eDP-1 HDMI-A-1")
    night = session.run("lumactl", "set-night", "on", "--wait")
    assert (night.returncode, "lets no program tint" in night.stdout) == (1, True)
    session.ctl("set-mode", "fixed")
    session.ctl("set-max", "120", "--wait")
    assert session.run("lumactl", "set-temp", "3000", "--wait").returncode == 1
    shown = session.displays()
    for connector, device in (("eDP-1", panel), ("HDMI-A-1", monitor)):
        assert [device.light_nits(), shown[connector]["luminance"]] == approx([120, 120], rel=0.03)
        assert [each["kind"] for each in shown[connector]["problem_details"]] == ["desktop_has_no_ramp"]
    checks = json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]
    assert "COSMIC on Wayland" in [each["text"] for each in checks]
    assert {each["result"] for each in checks if "ramp" in each["text"]} == {"note"}


def test_the_daemons_echo_of_a_write_of_ours_is_no_key(session):
    """A key would have every monitor read, and their menus overruled."""

    async def heard():
        layer = Cosmic(Mock(bus_address=session.bus.address))
        own = Mock(control="backlight", wears=False)
        monitor = Monitor("DP-1", None, b"", Mock(control="ddc", device="/dev/i2c-4"))
        layer.monitors([Monitor("eDP-1", None, b"", own, internal=True), monitor], bool)
        panel, other = layer.outputs([Output("eDP-1"), Output("DP-1")])
        other.controls.listen(listener := Mock())
        panel.route(own).write(300)
        for code in (300, 350):
            layer._on_signal("PropertiesChanged", (NAME, {"DisplayBrightness": ("i", code)}, []))
        layer.close()
        return listener.mock_calls

    assert asyncio.run(heard()) == [call.monitor_written(leads=False)]
