"""Devices as a real kernel, udev and display server bring them: each in its own time."""

import json
import time

import pytest
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.hardware.devices import GPU
from rig.hardware.usb_models import declared
from rig.screens.sway import Sway
from rig.screens.xserver import XServer

A, B = make_edid("A", "1111"), make_edid("B", "2222")


@pytest.fixture
def xorg(session, closing, devices):
    """With one monitor, on DUMMY0."""
    server = closing(XServer.dummy(session.folder))
    devices.add_monitor("DP-1", 4, edid=A)
    server.place("DUMMY0", 0, A)
    server.paint(255)
    session.use(server)
    return server


def test_an_unplugged_output_that_keeps_its_crtc_is_no_display(session, xorg):
    xorg.place("DUMMY1", 640, connected=False)
    session.start()
    session.ctl("set-max", "20", "--wait")
    assert (list(session.displays()), xorg.white_drive("DUMMY1")) == (["DP-1"], [1, 1, 1])


def test_a_tinted_monitor_whose_connector_comes_before_its_output_gets_one_write(session, devices, xorg):
    session.configure(declared("B"))
    session.start()
    session.ctl("set-max", "150")
    session.ctl("set-temp", "3000", "--wait")
    monitor = devices.add_monitor("DP-2", 5, edid=B, code=100)
    time.sleep(1)
    xorg.place("DUMMY1", 640, B)
    eventually(lambda: session.displays()["DP-2"]["ramp"] != "none")
    session.call("Wait")
    assert (monitor.light_nits(xorg.white_drive("DUMMY1")), len(monitor.sets)) == (approx(150, rel=0.02), 1)


def test_a_monitor_that_the_desktop_never_shows_is_set_all_the_same(session, devices, xorg):
    session.configure(declared("B"))
    session.start()
    session.ctl("set-max", "112", "--wait")
    monitor = devices.add_monitor("DP-2", 5, edid=B)
    eventually(lambda: monitor.code == 20)


@pytest.mark.parametrize(("denied_s", "said"), [(1.5, False), (600, True)])
def test_a_new_node_is_given_time_for_its_permission(session, devices, xvfb, denied_s, said):
    session.start()
    monitor = devices.add_bus(4, edid=A)
    devices.call("deny", monitor.node, denied_s)
    devices.add_connector("DP-1", A, "L: ddc=../../../i2c-4")
    if said:
        eventually(lambda: "no permission" in session.log)
    else:
        eventually(lambda: session.display()["backlight"] == 50)
        assert "no permission" not in session.log


def test_a_monitor_that_sway_has_switched_off_is_said_to_sleep(session, devices, monitor, closing):
    sway = closing(Sway())
    sway.serve(session)
    session.start()
    sway.command("output * dpms off")
    devices.set_attribute(devices.connector_path("HDMI-A-1"), "dpms", "Off")
    transfers = monitor.transfers
    session.ctl("set-max", "400")
    eventually(lambda: session.display()["asleep"])
    assert "asleep" in session.ctl("status").stdout
    assert ("no backlight control" in session.log, monitor.transfers) == (False, transfers)
    devices.set_attribute(devices.connector_path("HDMI-A-1"), "dpms", "On")
    sway.command("output * dpms on")
    eventually(lambda: monitor.code == 100 and not session.display()["asleep"])


def test_the_ramp_of_a_virtual_card_with_no_gamma_table_is_not_believed(session, devices, xvfb):
    card = "/devices/pci0000:00/0000:00:03.0"
    devices.add(card, "pci", {"class": "0x030000"}, "L: driver=../../../bus/pci/drivers/bochs-drm")
    devices.add_connector("Virtual-1", A, card=card)
    session.start()
    result = session.run("lumactl", "set-temp", "3000", "--wait")
    assert (result.returncode, xvfb.white_drive()) == (1, [1, 1, 1])
    assert "has no gamma table" in " ".join(session.display()["problems"])


@pytest.mark.parametrize(
    "properties", [{"LEASE": "1"}, {"SYNTH_UUID": "0"}], ids=["card closed", "udevadm trigger"]
)
def test_an_event_of_the_card_that_is_no_hotplug_is_not_blamed_on_a_write(
    session, devices, monitor, properties
):
    session.start()
    for nits, code in (("112", 20), ("148", 30), ("184", 40), ("256", 60)):
        session.ctl("set-max", nits, "--wait")
        assert monitor.code == code
        devices.event(f"{GPU}/drm/card0", "change", **properties)
        time.sleep(1)


def test_a_monitor_that_blinks_as_the_desktop_ends_is_not_blamed_for_it(session, devices, seat):
    """The change of mode at a logout can unplug a monitor for a moment, just after the last write."""
    monitor = seat.add_monitor(ramp=False)
    seat.dim(monitor)
    time.sleep(3.5)
    seat.end_x()
    eventually(lambda: monitor.code == 50)
    devices.event(f"{GPU}/drm/card0", "change", HOTPLUG="1")
    time.sleep(1)
    session.stop()
    (record,) = json.loads((session.state_folder / "monitors.json").read_text())["records"].values()
    assert record["restarts"] == 0
