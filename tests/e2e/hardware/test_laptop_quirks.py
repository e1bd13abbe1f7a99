"""Laptops with second screens, with firmware that dims, and with devices that a boot numbers anew."""

import contextlib
import json

import pytest
from pytest import approx
from Xlib import X, Xatom

from lumad.api import CALIBRATION_INTERFACE
from lumadrivers.sim.edid import make_edid
from rig.common import eventually
from rig.hardware import true_panel, usb_models
from rig.hardware.devices import CHIPSET, GPU, NVIDIA, USB, ClassBacklight, Devices
from rig.hardware.meter import Sensor
from rig.services.mocks import UPower

PANEL, A = make_edid(name="", maker="AUO"), make_edid("A", "1111")
RANGE = "min_luminance = 40\nmax_luminance = 400\n"
SOC, ASUS = "/devices/platform/soc", "/devices/platform/asus-nb-wmi"


class FirmwarePanel(ClassBacklight):
    """The light follows `actual_brightness`, which has amdgpu's own scale and curve."""

    def set(self, code, source="sysfs"):
        self.by_firmware(code)
        super().set(code, source)

    def by_firmware(self, code):
        self.devices.set_attribute(self.path, "actual_brightness", round(65535 * (code / 1000) ** 1.7))
        self.lit_nits = 5 + 295 * code / 1000


def doctor(session):
    return json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]


def offers(session):
    return {
        each["topic"]: each["paste"] + "\n" for each in doctor(session) if "\nbacklight = " in each["fix"]
    }


@pytest.fixture
def reboot(session, closing):
    """Gives the session a machine with no devices yet."""

    def reboot():
        devices = closing(Devices())
        session.environment.update(devices.environment)
        return devices

    return reboot


def test_under_asahi_the_panel_dims_and_the_touch_bar_is_left_alone(session, devices):
    devices.add_connector("eDP-1", b"", card=f"{SOC}/display-subsystem")
    devices.add_connector("DSI-1", b"", card=f"{SOC}/228200000.display-pipe")
    panel = devices.add_backlight("apple-panel-bl", f"{SOC}/231c00000.dcp", type="platform")
    bar = devices.add_backlight("228600000.dsi.0", f"{SOC}/228600000.dsi", 255, 255)
    session.start()
    session.ctl("set-max", "64", "--wait")
    assert (panel.light_nits(), bar.code, list(session.displays())) == (approx(64), 255, ["eDP-1"])


@pytest.mark.test_all
def test_a_t2_mac_s_touch_bar_is_neither_driven_nor_offered(session, devices):
    usb = "/devices/pci0000:00/0000:00:1b.0/usb9/9-6"
    devices.add(usb, "platform", {}, "L: driver=../../../../../bus/usb/drivers/appletbdrm")
    devices.add_connector("eDP-1", PANEL)
    devices.add_connector("USB-1", b"", card=usb)
    bar = devices.add_backlight("appletb_backlight", usb, 2, 2)
    panel = devices.add_backlight("gmux_backlight", "/devices/pnp0/00:00")
    session.start()
    session.ctl("set-max", "64", "--wait")
    assert (panel.light_nits(), bar.code, list(session.displays())) == (approx(64), 2, ["eDP-1"])
    assert offers(session) == {}


@pytest.mark.test_all
def test_each_of_two_panels_has_its_own_device_and_only_the_main_one_leads(session, devices):
    top = devices.add_laptop()
    devices.add_connector("eDP-2", make_edid(name="", maker="SDC"))
    bottom = devices.add_backlight("card0-eDP-2-backlight", devices.connector_path("eDP-2"))
    dead = [
        devices.add_backlight("asus_screenpad", ASUS),
        devices.add_backlight("acpi_video0", type="firmware"),
    ]
    session.use_default_mode()
    session.start()
    session.ctl("set-max", "64", "--wait")
    assert [each.code for each in (top, bottom, *dead)] == [200, 200, 500, 500]
    bottom.set(400)
    eventually(lambda: session.displays()["eDP-2"]["brightness"] == approx(123, rel=0.01))
    session.call("Wait")
    assert top.code == 200


@pytest.mark.parametrize(
    "edid",
    [make_edid(name="", maker="BOE"), pytest.param(make_edid("Other"), marks=pytest.mark.test_all)],
    ids=["a panel's EDID", "any EDID"],
)
def test_the_screenpad_s_backlight_is_offered_for_the_screenpad(session, devices, edid):
    panel, pad = devices.add_laptop(), devices.add_backlight("asus_screenpad", ASUS)
    devices.add_connector("DP-1", edid)
    devices.add_monitor()
    found = offers(session)
    assert found == {"DP-1": '[display."DP-1"]\nbacklight = "asus_screenpad"\n'}
    session.configure(found["DP-1"])
    session.start()
    session.ctl("set-max", "64", "-d", "DP-1", "--wait")
    assert (pad.light_nits(), panel.code) == (approx(64), 500)


def test_a_change_of_power_brings_the_firmware_s_dimming_and_amd_s_power_saving(
    session, devices, logind, xvfb, monitor, closing
):
    connector = devices.connector_path("eDP-1")
    devices.add_connector("eDP-1", PANEL, **{"amdgpu/panel_power_savings": 0})
    panel = FirmwarePanel(devices, devices.add_backlight("amdgpu_bl1", connector).path)
    logind.backlights["amdgpu_bl1"] = panel
    panel.set(500)
    shown = xvfb.display.get_atom("EDID"), Xatom.INTEGER, X.PropModeReplace, (8, PANEL)
    xvfb.display.xrandr_change_output_property(xvfb.output()[0], *shown)
    xvfb.display.sync()
    xvfb.paint(20)  # which mode `auto` gives the whole ceiling
    power = closing(UPower(session, logind.bus))
    session.use_default_mode()
    session.configure('[display."eDP-1"]\nmin_luminance = 5\nmax_luminance = 300\n')
    session.start()
    session.ctl("set-max", "200", "--wait")
    sets = monitor.sets

    power.set_on_battery(True)
    panel.by_firmware(88)
    eventually(lambda: panel.lit_nits == approx(200, rel=0.01))
    session.call("Wait")
    panel.by_firmware(88)
    session.ctl("set-max", "200", "--wait")
    assert panel.lit_nits == approx(200, rel=0.01)
    assert (monitor.sets, session.displays()["eDP-1"]["estimated"]) == (sets, False)

    xvfb.paint(100)
    session.ctl("set-mode", "saver", "-d", "eDP-1")
    eventually(lambda: panel.lit_nits < 150)
    power.set_on_battery(False)
    devices.set_attribute(connector, "amdgpu/panel_power_savings", 3)
    eventually(lambda: panel.lit_nits == approx(200, rel=0.01))
    said = session.displays()["eDP-1"]
    assert said["estimated"] and "power saving" in said["hindrance"]
    name = session.bus.connection.unique_name
    refusal = session.call("Hold", "ss", said["id"], name, interface=CALIBRATION_INTERFACE)
    assert "AMD's panel power saving" in refusal.body[0]

    devices.set_attribute(connector, "amdgpu/panel_power_savings", 0)
    devices.event(f"{GPU}/drm/card0", "change", HOTPLUG="1")  # as the kernel sends it
    eventually(lambda: not session.displays()["eDP-1"]["estimated"])
    assert monitor.sets == sets


@pytest.mark.test_all
def test_power_saving_from_the_kernel_s_command_line_counts_too(session, devices):
    card = "/devices/pci0000:00/0000:05:00.0"
    devices.add(card, "pci", {"class": "0x030000"}, "L: driver=../../../bus/pci/drivers/amdgpu")
    devices.add_connector("eDP-1", PANEL, card=card)
    devices.add_backlight("amdgpu_bl1", card)
    (parameters := devices.root / "sys/module/amdgpu/parameters").mkdir(parents=True)
    (parameters / "abmlevel").write_text("2\n")
    session.configure('[display."eDP-1"]\nmin_luminance = 5\nmax_luminance = 300\n')
    session.start()
    assert session.display()["estimated"]
    assert any("abmlevel=0" in each["fix"] for each in doctor(session) if each["result"] == "fault")


def test_doctor_names_the_ddcci_driver(session, devices, monitor):
    devices.add(f"{GPU}/i2c-4/4-0037", "i2c", {}, "L: driver=../../../../../bus/i2c/drivers/ddcci")
    devices.call("claim", monitor.node, 0x37)
    (fault,) = (each for each in doctor(session) if "no backlight control" in each["text"])
    assert "the kernel's ddcci driver owns" in fault["text"] and "ddcutil" not in fault["fix"]
    assert fault["paste"].startswith("sudo modprobe -r ddcci_backlight ddcci")


# Machines whose guess is wrong. Each numbers its devices from `first`, and gives the right one.


def with_a_dead_device(devices, first):
    devices.add_connector("eDP-1", PANEL)
    devices.add_backlight("acpi_video0", type="firmware")
    return devices.add_backlight(f"amdgpu_bl{first}", devices.connector_path("eDP-1"))


def with_a_socket_called_edp(devices, first):
    devices.add_bus(first - 1, "SMBus I801 adapter", CHIPSET)
    return devices.add_monitor("eDP-1", first, edid=A)


def with_twins_on_a_dock(devices, first):
    for connector in ("DP-1", "DP-2"):
        devices.add_connector(connector, A)
    return [devices.add_bus(first + each, "DPMST", edid=A) for each in (0, 1)][1]


def with_twins_on_usb(devices, first):
    return [
        usb_models.add_ultrafine(devices, f"DP-{port}", port, number=2 * first + port) for port in (1, 2)
    ][1]


MACHINES = {
    "panel": (with_a_dead_device, "eDP-1", "min_luminance = 5\nmax_luminance = 300\n"),
    "socket": (with_a_socket_called_edp, "eDP-1", RANGE),
    "dock": (with_twins_on_a_dock, "DP-1", RANGE),
    "usb": (with_twins_on_usb, "DP-1", RANGE),
}


def follows(session, device, connector, nits):
    session.start()
    session.ctl("set-max", str(nits), "-d", connector, "--wait")
    reached = device.light_nits()
    session.stop()
    return reached == approx(nits, rel=0.02)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.test_all)


@pytest.mark.parametrize("kind", ["panel", slow("socket"), slow("dock"), slow("usb")])
def test_doctor_s_lines_outlast_a_boot(session, reboot, kind):
    boot, connector, lines = MACHINES[kind]
    boot(reboot(), 1)
    session.configure(offers(session)[connector] + lines)
    assert follows(session, boot(reboot(), 2), connector, 130)


@pytest.mark.parametrize(
    ("kind", "name"),
    [("panel", "amdgpu_bl1"), slow("socket", "i2c-1"), slow("dock", "i2c-11"), slow("usb", "hidraw4")],
)
def test_a_number_from_an_earlier_boot_still_leads_to_the_device(session, devices, kind, name):
    boot, connector, lines = MACHINES[kind]
    session.configure(f'[display."{connector}"]\nbacklight = "{name}"\n{lines}')
    assert follows(session, boot(devices, 2), connector, 130)
    assert name not in offers(session)[connector]


@pytest.mark.test_all
def test_a_number_that_has_passed_to_the_twin_is_not_followed(session, reboot):
    session.configure(f'[display."DP-1"]\nbacklight = "i2c-11"\n{RANGE}')
    assert follows(session, with_twins_on_a_dock(reboot(), 10), "DP-1", 310)
    assert follows(session, with_twins_on_a_dock(reboot(), 11), "DP-1", 130)


@pytest.mark.test_all
def test_a_number_that_has_passed_to_the_other_card_is_not_followed(session, devices):
    devices.add_connector("eDP-1", PANEL)
    devices.add_connector("eDP-2", b"", card=NVIDIA, status="disconnected")
    devices.add_backlight("amdgpu_bl1", devices.connector_path("eDP-2", NVIDIA))
    panel = devices.add_backlight("amdgpu_bl2", devices.connector_path("eDP-1"))
    session.configure('[display."eDP-1"]\nbacklight = "amdgpu_bl1"\n')
    assert follows(session, panel, "eDP-1", 130)


def add_two_sensors(devices, number, value):
    """Return the file of the one that has this number in this boot. The other reads 7."""
    paths = f"{CHIPSET}/i2c-{number}/{number}-0029/iio:device{number}", f"{SOC}/iio:device{1 - number}"
    devices.add(paths[0], "iio", {"name": "tsl2563", "in_illuminance_input": value})
    devices.add(paths[1], "iio", {"name": "acpi-als", "in_illuminance_input": 7})
    for path in paths:
        if not (link := devices.root / "sys/bus/iio/devices" / path.rpartition("/")[2]).exists():
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(f"../../..{path}")
    return devices.root / f"sys{paths[0]}/in_illuminance_input"


@pytest.mark.test_all
def test_a_backlight_s_sensor_steers_and_is_calibrated_under_another_number(session, reboot, xvfb):
    name = "/sys/bus/iio/devices/iio:device{}/in_illuminance_input"
    session.configure(f'display.HDMI-A-1.sensor = "{name.format(0)}"')
    (session.folder / "measured.csv").write_text(true_panel.as_csv(sensor=True))
    for number, ageing in ((0, 1.0), (1, 0.82)):
        monitor = (devices := reboot()).add_monitor()
        with contextlib.closing(Sensor(add_two_sensors(devices, number, 0), monitor)) as sensor:
            sensor.ageing = ageing
            session.start()
            if number == 0:
                session.ctl("calibrate", "import", "measured.csv", "--wait")
            session.ctl("set-max", "300", "--wait")
            assert ageing * true_panel.xyz(monitor.code / 100, xvfb.white_drive())[1] == approx(300, rel=0.01)
            facts = session.call("Describe", "s", session.display()["id"], interface=CALIBRATION_INTERFACE)
            assert json.loads(facts.body[0])["sensor"] == name.format(number)
            session.stop()


@pytest.mark.test_all
def test_a_light_sensor_is_found_again_under_another_number(session, reboot):
    def boot(number, lux):
        (devices := reboot()).add_monitor()
        add_two_sensors(devices, number, lux)
        session.start()
        eventually(lambda: json.loads(session.ctl("status", "--json").stdout)["lux"] == lux)
        session.stop()

    session.configure('[ambient]\nsensor = "/sys/bus/iio/devices/iio:device0/in_illuminance_input"\n')
    boot(0, 300)
    (session.state_folder / "onsets.json").unlink(missing_ok=True)
    boot(1, 1000)


@pytest.mark.test_all
def test_a_camera_is_found_again_and_the_one_with_its_number_stays_shut(session, reboot):
    named, other = (f"{USB}/1-{port}/1-{port}:1.0" for port in (8, 9))
    session.configure('[ambient]\nsensor = "/dev/video0"\n')
    for number in (0, 1):
        (devices := reboot()).add_monitor()
        cameras = devices.add_camera(number, named), devices.add_camera(1 - number, other)
        session.start()
        eventually(lambda cameras=cameras: cameras[0].requests or False)
        session.stop()
        assert cameras[1].requests == []
