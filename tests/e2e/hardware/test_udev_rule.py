"""What the udev rule opens, as the real udevadm finds on simulated devices."""

import json
import re
import struct
import subprocess

import pytest

from rig.common import CHECKOUT, program
from rig.hardware import usb_models
from rig.hardware.devices import GPU, USB
from rig.session import BIN

RULE = CHECKOUT / "config/60-lumad.rules"
EIZO, APPLE, LG, OTHER = 0x056D, 0x05AC, 0x043E, 0x046D
# The starts of report descriptors, by the HID Usage Tables.
KEYBOARD = bytes.fromhex("0501 0906 a101 0507 19e0 29e7 1500 2501 7501 9508 8102 c0")
MOUSE = bytes.fromhex("0501 0902 a101 0509 1901 2903 1500 2501 7501 9508 8102 c0")
TOUCH = bytes.fromhex("050d 0904 a101 0942 1500 2501 7501 9508 8102 c0")
MONITOR = usb_models.GENERIC
# An interface's number of endpoints, class, subclass and protocol.
HUB, BOOT_KEYBOARD, HID, HID_THAT_LINUX_LEAVES = (1, 9, 0, 0), (1, 3, 1, 1), (1, 3, 0, 0), (0, 3, 0, 0)
RELEASED_LINE = 'SUBSYSTEM=="hidraw", ATTRS{idVendor}=="056d", ATTRS{idProduct}=="*", TAG+="uaccess"\n'


@pytest.fixture
def opened(devices, tmp_path):
    """Gives the names of the nodes that a rule opens, of all that there are."""

    def is_opened(path):
        sandbox = (program("bwrap"), "--dev-bind", "/", "/", "--tmpfs", "/run", "--dev", "/dev")
        sandbox += ("--ro-bind", tmp_path / "rules.d", "/usr/lib/udev/rules.d")
        said = subprocess.run(
            [*sandbox, "--ro-bind", devices.root / "sys", "/sys", program("udevadm"), "test", path],
            env={"SYSTEMD_DEVICE_VERIFY_SYSFS": "0"},
            capture_output=True,
            text=True,
        )
        assert "DEVPATH=" in said.stdout, said.stderr
        assert not re.search(r"\.rules:\d+.*(Invalid|ignoring)", said.stderr)
        return ":uaccess:" in said.stdout

    def names(rule=None):
        (tmp_path / "rules.d").mkdir()
        (tmp_path / "rules.d" / RULE.name).write_text(rule or RULE.read_text())
        files = [
            each for each in (devices.root / "sys/devices").rglob("uevent") if "DEVNAME" in each.read_text()
        ]
        return {each.parent.name for each in files if is_opened(f"/{each.parent.relative_to(devices.root)}")}

    return names


def plug(devices, port, vendor, product, *interfaces, parent=USB):
    """Each interface is its kind, and the name and the report descriptor of its hidraw node if it has one."""
    path, device_class = f"{parent}/{port}", 9 * (interfaces[0][0] == HUB)
    data = struct.pack("<BBHBBBBHHH4B", 18, 1, 0x200, device_class, 0, 0, 64, vendor, product, 1, 0, 0, 0, 1)
    for number, (kind, *_) in enumerate(interfaces):
        data += bytes((9, 4, number, 0, *kind, 0)) + bytes((7, 5, 0x81 + number, 3, 8, 0, 10)) * kind[0]
    ids = {"idVendor": f"{vendor:04x}", "idProduct": f"{product:04x}", "bDeviceClass": f"{device_class:02x}"}
    devices.add(path, "usb", {**ids, "descriptors": data}, "E: DEVTYPE=usb_device", f"E: DEVNAME=/dev/{port}")
    for number, (kind, *node) in enumerate(interfaces):
        interface = f"{path}/{port}:1.{number}"
        devices.add(interface, "usb", {"bInterfaceClass": f"{kind[1]:02x}"}, "E: DEVTYPE=usb_interface")
        if node:
            hid = f"{interface}/0003:{vendor:04X}:{product:04X}.{number:04}"
            devices.add(hid, "hid", {"report_descriptor": node[1]})
            devices.add(
                f"{hid}/hidraw/{node[0]}", "hidraw", {}, f"E: DEVNAME=/dev/{node[0]}", "L: device=../.."
            )
    return path


@pytest.mark.parametrize("ids", [(EIZO, 0x4058), (APPLE, 0x9226)])
def test_behind_a_monitor_s_hub_only_the_monitor_is_opened(devices, opened, ids):
    hub = plug(devices, "1-1", *ids, [HUB])
    plug(devices, "1-1.1", OTHER, 0xC31C, (BOOT_KEYBOARD, "keyboard", KEYBOARD), parent=hub)
    plug(devices, "1-1.2", OTHER, 0x0001, (HID, "unlisted-monitor", MONITOR), parent=hub)
    plug(devices, "1-1.3", *ids, (HID, "monitor", MONITOR), parent=hub)
    assert opened() == {"monitor"}


def test_no_keys_pointer_or_touch_are_opened_though_they_have_a_monitor_s_ids(devices, opened):
    plug(devices, "1-1", EIZO, 1, (HID, "keys", KEYBOARD), (HID, "mouse", MOUSE), (HID, "touch", TOUCH))
    plug(devices, "1-2", EIZO, 2, (HID, "both-in-one", MONITOR + KEYBOARD))
    plug(devices, "1-3", APPLE, 0x1114, (HID, "monitor", MONITOR), (BOOT_KEYBOARD, "its-keys", KEYBOARD))
    plug(devices, "1-4", LG, 0x9A40, (HID, "opaque", usb_models.OPAQUE))
    assert opened() == {"monitor"}


def test_a_whole_usb_device_is_opened_only_for_want_of_a_hidraw_node_and_never_with_keys(devices, opened):
    """Through that node a program can take any interface from its driver."""
    plug(devices, "1-1", EIZO, 1, [HID_THAT_LINUX_LEAVES])
    plug(devices, "1-2", EIZO, 2, [HID_THAT_LINUX_LEAVES], [BOOT_KEYBOARD])  # whose driver is yet to come
    plug(devices, "1-3", EIZO, 3, [HID_THAT_LINUX_LEAVES], (HID, "keys", KEYBOARD))
    plug(devices, "1-4", EIZO, 4, [HUB], [HID_THAT_LINUX_LEAVES])
    plug(devices, "1-5", EIZO, 5, [HID])
    plug(devices, "1-6", EIZO, 6, [(1, 8, 6, 0x50)])  # a card reader
    plug(devices, "1-7", OTHER, 7, [HID_THAT_LINUX_LEAVES])
    assert opened() == {"1-1"}


def test_each_listed_kind_of_monitor_is_opened(devices, opened):
    usb_models.add_studio_display(devices, port=1)
    usb_models.add_ultrafine(devices, port=2, descriptor=usb_models.OPAQUE)
    usb_models.add_eizo(devices, port=3)
    usb_models.add_eizo(devices, None, port=4, model="ev3895-056d-4065")
    usb_models.add_ultrafine(devices, "DP-8", port=5, kind="usb")
    plug(devices, "1-6", EIZO, 0x4036, (HID, "ev2785", usb_models.real("hid/eizo-ev2785-056d-4036-primary")))
    source = (CHECKOUT / "tests/rig/guest/driver/usb.c").read_text()
    start = re.search(r"report_descriptor\[\] = \{\s*([^/]*)", source)[1]
    plug(devices, "1-7", APPLE, 0x1114, (HID, "guest", bytes.fromhex(re.sub("0x|,", "", start))))
    assert opened() >= {"hidraw1", "hidraw2", "hidraw3", "hidraw4", "1-5", "ev2785", "guest"}


def test_an_i2c_bus_goes_by_the_nearest_pci_device(devices, opened):
    dock = "/devices/pci0000:00/0000:00:1c.0"
    devices.add(dock, "pci", {"class": "0x0a0000"})
    devices.add(f"{dock}/0000:05:00.0", "pci", {"class": "0x0c0330"})
    devices.add_bus(1, "a dock's own", dock)
    devices.add_bus(2, "CP2112 SMBus Bridge on hidraw0", f"{dock}/0000:05:00.0/usb3/3-1")
    devices.add_bus(3, "AMDGPU DM i2c hw bus 0", GPU)
    devices.add_bus(4, "AMDGPU i2c bit bus OEM 0x97", GPU)  # the card's lights and its power
    devices.add_bus(5, "", GPU)
    devices.add("/devices/platform/mmc/mmc1:0001:1", "sdio", {"class": "0x03"})
    devices.add_bus(6, "a radio's", "/devices/platform/mmc/mmc1:0001:1")
    assert opened() == {"i2c-1", "i2c-3"}


def test_the_rule_that_doctor_gives_for_an_unlisted_monitor_opens_no_more(session, devices, opened):
    devices.call("deny", usb_models.add_generic(devices, None, port=4).node, 100)
    plug(devices, "1-4.1", OTHER, 1, (BOOT_KEYBOARD, "behind-it", KEYBOARD), parent=f"{USB}/1-4")
    plug(devices, "1-5", 0x1234, 0x5678, (HID, "its-keys", KEYBOARD))
    checks = json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]
    (fix,) = (each["fix"] for each in checks if "no permission for /dev/hidraw4" in each["text"])
    echo = fix.partition(" | sudo tee")[0]
    assert opened(subprocess.check_output(["sh", "-c", echo], text=True)) == {"hidraw4"}


@pytest.mark.parametrize(
    ("rule", "result"),
    [(RELEASED_LINE, "fault"), ("# mine\n", "note"), (RULE.read_text(), "ok")],
    ids=range(3),
)
def test_doctor_finds_the_rule_of_an_earlier_release(session, tmp_path, rule, result):
    (tmp_path / "udev/rules.d").mkdir(parents=True)
    (tmp_path / "udev/rules.d" / RULE.name).write_text(rule)
    sandbox = (program("bwrap"), "--dev-bind", "/", "/", "--ro-bind", tmp_path / "udev", "/etc/udev")
    session.own_command = lambda name: [*sandbox, BIN / name]
    checks = json.loads(session.run("lumactl", "doctor", "--json").stdout)["checks"]
    (check,) = (each for each in checks if each["topic"] == "udev rule")
    assert check["result"] == result
    assert ("sudo install" in check["fix"]) == (result != "ok")
    assert ("keyboard" in check["text"]) == (result == "fault")
