"""`lumactl doctor`, with and without the service."""

import json
import shutil
from pathlib import Path

import pytest

from lumadrivers.sim.edid import make_edid
from rig.hardware import usb_models
from rig.hardware.devices import CHIPSET, GPU, NVIDIA
from rig.services.stand_in import StandIn


def report(session):
    result = session.run("lumactl", "doctor", "--json")
    parsed = json.loads(result.stdout)
    assert result.returncode == bool(parsed["faults"])
    return parsed["checks"]


def fix_for(checks, words):
    (check,) = (each for each in checks if words in each["text"] and each["result"] == "fault")
    return check["fix"]


@pytest.mark.parametrize("running", [False, True])
def test_a_sound_machine_is_described_and_nothing_is_written(session, devices, xvfb, running):
    monitor = devices.add_monitor(edid=make_edid(serial="SECRET123", white_nits=400))
    smbus = devices.add_bus(0, "SMBus I801 adapter", CHIPSET)
    usb_models.add_eizo(devices, serial="87654321")
    in_a_container = shutil.copy(shutil.which("sleep"), session.folder / "redshift")
    session.spawn("env", "XDG_RUNTIME_DIR=/elsewhere", in_a_container, "60")
    if running:
        session.start()
    checks = report(session)
    assert [each for each in checks if each["result"] == "fault"] == []
    text = session.run("lumactl", "doctor").stdout
    for words in (
        "Simulated (SIM 0001), gamma 2.2, 400 cd/m²",
        "/dev/i2c-4 (ddc): 50 of 100",
        "100 of 200",
        "never opened",
    ):
        assert words in text
    assert ("is not running" in text) != running
    assert (monitor.sets, smbus.transfers) == ([], 0)
    secrets = ["SECRET123", "87654321", str(session.folder)]
    secrets += [session.displays()["HDMI-A-1"]["id"]] if running else []
    assert not any(secret in json.dumps(checks) for secret in secrets)


def test_the_desktop_s_abilities_are_tried(session, xvfb):
    text = session.run("lumactl", "doctor").stdout
    assert "ramp by randr" in text
    assert "capture by render" in text


def test_each_fault_of_a_monitor_comes_with_its_fix(session, devices):
    devices.call("deny", devices.add_monitor("DP-1", 4).node, 100)
    devices.add_monitor("DP-2", 5, "NVIDIA i2c adapter 1", NVIDIA, faults=["dead"])
    devices.call("deny", usb_models.add_generic(devices, port=4).node, 100)
    devices.set_attribute(devices.connector_path("DP-6"), "status", "disconnected")
    session.configure("mood = 1")
    checks = report(session)
    rule = fix_for(checks, "no permission for /dev/i2c-4").partition("-m644 ")[2].split()[0]
    assert "uaccess" in session.run("sh", "-c", f"cat {rule}").stdout
    assert "RMUseSwI2c" in fix_for(checks, "no DDC/CI answer on /dev/i2c-5")
    assert "0003:1234:5678.*" in fix_for(checks, "no permission for /dev/hidraw4")
    assert "lumactl reload" in fix_for(checks, "~/.config/lumad/config.toml")


def test_a_state_folder_that_cannot_be_written_is_a_fault(session):
    (session.folder / ".local").touch()  # permissions would not stop root
    assert fix_for(report(session), "nothing can be saved").startswith("make ~/.local a folder")


def test_a_missing_module_is_named(session, devices):
    devices.add(f"{GPU}/i2c-4", "i2c", {"name": "i915 gmbus dpb"})
    devices.add_connector("HDMI-A-1", make_edid(), "L: ddc=../../../i2c-4")
    assert "modprobe i2c-dev" in fix_for(report(session), "is not loaded")


def test_rivals_are_named(session, devices, xvfb, closing):
    devices.add_laptop()
    devices.set_attribute(devices.connector_path("eDP-1"), "amdgpu/panel_power_savings", 2)
    power_devil = str(shutil.copy(shutil.which("sleep"), session.folder / "org_kde_powerdevil"))
    session.spawn(power_devil, "60")
    assert not any("PowerDevil" in each["text"] for each in report(session))  # built without ddcutil
    library = shutil.copy(next(Path("/usr/lib").glob("*/libdl.so.2")), session.folder / "libddcutil.so.5")
    session.spawn("env", f"LD_PRELOAD={library}", power_devil, "60")
    closing(
        StandIn(session.bus.address, "org.kde.KWin", {("org.kde.KWin.NightLight", "enabled"): ("b", True)})
    )
    checks = report(session)
    assert "card0-eDP-1/amdgpu/panel_power_savings" in fix_for(checks, "AMD's panel power saving")
    assert "lumactl install && systemctl --user restart" in fix_for(checks, "PowerDevil")
    assert [each["result"] for each in checks if "Night Light" in each["text"]] == ["ok"]
