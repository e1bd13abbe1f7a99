"""Controls that are not what they claim, through the installed service. The light is 40 to 400 cd/m²."""

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.hardware import usb_models
from rig.hardware.usb_models import declared


def with_key(connector, key):
    return f"{declared(connector)}\n{key}\n"


def test_the_black_level_stays_and_a_monitor_that_runs_backwards_gets_its_light(session, devices):
    fujitsu = devices.add_monitor("DP-1", edid=make_edid(maker="FUS"), vcp=0x6B, code=73, black=50)
    backwards = devices.add_monitor("DP-2", bus=5, faults=["backwards"])
    unknown = devices.add_monitor("DP-3", bus=6, vcp=0x13, black=50)
    session.configure(declared("DP-1", "DP-2", "DP-3"))
    session.start()
    advice = session.run("lumactl", "doctor").stdout
    keys = "backlight_codes = [100, 0]", 'backlight_vcp = "0x13"'
    assert all(key in advice for key in keys)
    session.configure(with_key("DP-1", "") + with_key("DP-2", keys[0]) + with_key("DP-3", keys[1]))
    session.ctl("reload")
    session.ctl("set-max", "112", "--wait")
    assert [each.light_nits() for each in (fujitsu, backwards, unknown)] == approx([112] * 3)
    assert (fujitsu.sets, unknown.black) == ([[0x6B, 20]], 50)


def test_a_misreported_input_or_volume_holds_no_command_back_in_silence(session, monitor):
    monitor.set(input=0x0F, stuck={"60": 0x11, "62": 30, "12": 50})
    session.start()
    assert "input_read_back = false" in session.ctl("set-input", "hdmi1").stderr
    assert "`read_back = false`" in session.ctl("set-volume", "unmute").stderr
    session.ctl("set-volume", "30")
    session.ctl("set-contrast", "50")
    assert (monitor.input, monitor.volume, monitor.contrast) == (0x0F, 30, 50)
    session.configure('[display."HDMI-A-1"]\ninput_read_back = false')
    session.ctl("reload")
    assert (session.ctl("set-input", "hdmi1").stderr, monitor.input) == ("", 0x11)


@pytest.mark.test_all
def test_a_monitor_that_has_misreported_its_input_once_is_switched_from_then_on(session, monitor):
    monitor.set(stuck={"60": 0x11})
    session.start()
    for name in ("dp1", "hdmi1"):
        session.ctl("set-input", name)
    assert monitor.input == 0x11
    session.stop()
    monitor.set(input=0x0F)
    session.start()
    session.ctl("set-input", "hdmi1")
    assert monitor.input == 0x11


@pytest.mark.test_all
def test_a_panel_and_a_usb_monitor_may_run_backwards_too(session, devices):
    panel, usb = devices.add_laptop(code=300), usb_models.add_generic(devices)
    session.configure(
        with_key("eDP-1", "backlight_codes = [1000, 0]") + with_key("DP-6", "backlight_codes = [255, 0]")
    )
    session.start()
    assert session.displays()["eDP-1"]["max"] == 292
    for nits, codes in ((112, (800, 204)), (400, (0, 0))):
        session.ctl("set-max", str(nits), "--wait")
        assert (panel.code, usb.value) == codes
