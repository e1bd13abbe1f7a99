"""DDC/CI on /dev/i2c-N: the simulated monitor against the real ddcutil, and what the service leaves alone."""

import fcntl
import time

import pytest

from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.hardware.devices import CHIPSET, GPU


def test_the_real_ddcutil_detects_reads_and_sets_the_simulated_monitor(session, monitor):
    detected = session.run("ddcutil", "detect").stdout
    for part in ("Display 1", "/dev/i2c-4", "Simulated", "2.1"):
        assert part in detected
    assert session.run("ddcutil", "--bus", "4", "--terse", "getvcp", "10").stdout.split()[-2:] == [
        "50",
        "100",
    ]
    assert session.run("ddcutil", "--bus", "4", "setvcp", "10", "77").returncode == 0
    assert monitor.code == 77
    assert "Brightness" in session.run("ddcutil", "--bus", "4", "capabilities").stdout


def test_the_bus_is_free_between_exchanges_and_another_s_lock_is_respected(session, devices, monitor):
    session.start()
    session.ctl("set-max", "400", "--wait")
    with (devices.root / "dev/i2c-4").open("rb") as node:
        eventually(lambda: _locked(node))
        transfers = monitor.transfers
        session.ctl("set-max", "40")
        time.sleep(1)
        assert monitor.transfers == transfers
    eventually(lambda: monitor.code == 0)


def _locked(node):
    try:
        fcntl.flock(node, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@pytest.mark.parametrize(
    ("setup", "reason"),
    [
        ({"bus_name": "AMDGPU SMU 0"}, "not a display bus"),
        ({"bus_name": "SMBus I801 adapter", "parent": CHIPSET}, "not a display bus"),
        ({"bus_name": "harmless", "parent": CHIPSET}, "not a display bus"),
        ({"connector": "eDP-1"}, "internal panel"),
        ({"edid": make_edid("Mi Monitor", maker="XMI", product=0x3444)}, "damage"),
    ],
)
def test_what_is_unsafe_is_never_touched(session, devices, setup, reason):
    monitor = devices.add_monitor(**setup)
    session.start()
    session.ctl("set-max", "100")
    assert reason in session.ctl("status").stdout
    session.stop()
    assert monitor.transfers == 0


def test_a_displayport_monitor_is_reached_over_its_aux_channel(session, devices):
    base = devices.add_monitor("DP-1", 4)
    aux = devices.add_bus(9, "AUX B/DDI B/PHY B", f"{GPU}/drm/card0/card0-DP-1")
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert (aux.code, base.transfers) == (100, 0)


def test_a_sleeping_monitor_gets_no_traffic_and_its_value_on_waking(session, devices, monitor):
    session.start()
    devices.set_attribute(devices.connector_path("HDMI-A-1"), "dpms", "Off")
    transfers = monitor.transfers
    session.ctl("set-max", "400")
    time.sleep(2)
    assert monitor.transfers == transfers
    devices.set_attribute(devices.connector_path("HDMI-A-1"), "dpms", "On")
    eventually(lambda: monitor.code == 100)


@pytest.mark.parametrize(
    ("setup", "control"),
    [
        ({"faults": ["bytewise", "no-length-flag"]}, "ddc"),
        ({"faults": ["corrupt-frames", "reads-255"]}, "ddc"),
        ({"faults": ["unsupported-as-eio"], "vcp": 0x6B}, "ddc"),
        ({"faults": ["reverts"]}, "none"),
        ({"faults": ["locked"]}, "none"),
    ],
    ids=str,
)
def test_faults_on_the_real_device_node(session, monitor, light, setup, control):
    monitor.set(code=100, **setup)
    session.start()
    session.ctl("set-max", "100", "--wait")
    assert light() == pytest.approx(100, rel=0.005)
    assert session.display()["control"] == control
