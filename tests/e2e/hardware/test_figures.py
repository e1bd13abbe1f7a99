"""The installed service on monitors whose figures are wrong. Sound and light are read on their side."""

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.hardware import usb_models
from rig.hardware.devices import GPU

MCCS_2_2 = {"version": 0x0202, "faults": ["reserved-volumes"]}


def loudness_after(session, monitor, word):
    session.run("lumactl", "set-volume", word)
    return monitor.loudness


@pytest.mark.parametrize(
    "settings",
    [{"claims": {"62": 0xFF64}}, {"claims": {"62": 0xFFFF}, "faults": ["junk-high-byte"]}, MCCS_2_2],
    ids=str,
)
def test_a_step_and_a_mute_are_never_louder_than_was_asked(session, monitor, settings):
    monitor.set(volume=20, **settings)
    session.start()
    heard = [loudness_after(session, monitor, word) for word in ("+5", "toggle", "toggle")]
    assert (heard, monitor.loudest) == (approx([25, 0, 25], abs=1), 25)
    assert session.display()["volume"] == 25


@pytest.mark.parametrize(("stuck", "config"), [(80, ""), (0xFF, ""), (80, "read_back = false")])
def test_a_step_does_not_start_from_a_reading_that_cannot_be_believed(session, monitor, stuck, config):
    monitor.set(volume=20, stuck={"62": stuck})
    session.configure(f'[display."HDMI-A-1"]\n{config}')
    session.start()
    session.ctl("set-volume")
    assert [loudness_after(session, monitor, word) for word in ("-5", "+5")] == [0, 5]
    assert monitor.loudest == 5


def test_junk_in_the_maximum_of_the_brightness_costs_no_flash(session, monitor, light):
    monitor.set(claims={"10": 0xFF64})
    session.start()
    session.ctl("set-max", "130", "--wait")
    assert (light(), monitor.sets) == (approx(130, rel=0.005), [[0x10, 25]])


@pytest.mark.parametrize("value", [0, 0xFFFF_FFFF])
def test_a_usb_reading_out_of_its_range_is_not_taken_for_the_ceiling(session, devices, value):
    monitor = usb_models.add_studio_display(devices)
    monitor.set(value=value)
    session.start()
    assert (session.display()["max"], monitor.values) == (302, [])
    session.ctl("set-max", "200", "--wait")
    assert monitor.value == 20_000


def test_a_usb_range_that_only_fills_its_field_is_not_believed(session, devices):
    devices.add_connector("DP-6", make_edid("Class", maker="XYZ"))
    # An unnumbered report with a brightness of 16 bits, 0 to 65535.
    descriptor = bytes.fromhex("0580 0901 a101 068200 0910 1500 27ffff0000 7510 9501 b102 c0")
    panel = {"value": 50, "least": 0, "most": 100, "low_nits": 40, "high_nits": 400}
    monitor = devices.add_usb_monitor(4, 0x1234, 0x5678, descriptor, report=0, width=2, after=[], **panel)
    session.configure("[display.Class]\nmin_luminance = 40\nmax_luminance = 400\n")
    session.start()
    session.ctl("set-max", "130", "--wait", "-d", "DP-6")
    assert monitor.values == [25]


@pytest.mark.parametrize(("max_code", "shown"), [(0xFF64, 50), (100, 255)])
def test_figures_that_the_ddcci_driver_passes_on_are_doubted_too(session, devices, monitor, max_code, shown):
    backlight = devices.add_backlight("ddcci4", f"{GPU}/i2c-4", 50, max_code, actual_brightness=shown)
    session.start()
    assert session.display()["max"] == 220
    session.ctl("set-max", "130", "--wait")
    assert backlight.code == 25
