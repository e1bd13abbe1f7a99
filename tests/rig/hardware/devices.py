"""A machine's worth of simulated devices, as sysfs, udev and /dev show them."""

import json
import os
import struct
import subprocess
import threading
import time
from pathlib import Path

from lumadrivers.sim.edid import make_edid
from lumadrivers.sim.monitor import pixel_share
from rig.common import CHECKOUT, end, eventually

GPU = "/devices/pci0000:00/0000:00:02.0"
NVIDIA = "/devices/pci0000:00/0000:01:00.0"
USB = "/devices/pci0000:00/0000:00:14.0/usb1"
CHIPSET = "/devices/pci0000:00/0000:00:1f.4"


class Device:
    """Attributes of the simulated device in the server's process."""

    def __init__(self, devices, node):
        self.devices, self.node = devices, node

    def __getattr__(self, name):
        return self.devices.call("get", self.node, name)

    def set(self, **settings):
        for name, value in settings.items():
            self.devices.call("set", self.node, name, value)

    def do(self, method, *arguments):
        return self.devices.call("get", self.node, method, *arguments)

    def light_nits(self, drive=(1, 1, 1)):
        return self.do("light_nits", drive)

    def transfers_at_rest(self):
        """An exchange that has begun gets its reply read, even if the display falls asleep meanwhile."""

        def count():
            before = self.transfers
            time.sleep(0.3)
            assert self.transfers == before
            return [before]

        return eventually(count)[0]


class ClassBacklight:
    """A device of the kernel's backlight class, which lights 5 to `high_nits` cd/m² in proportion."""

    high_nits = 300

    def __init__(self, devices, path):
        self.devices, self.path = devices, path

    @property
    def code(self):
        file = self.devices.root / f"sys{self.path}/brightness"
        return int(eventually(lambda: file.read_text() or False))  # a plain file is empty while it is written

    def light_nits(self, drive=(1, 1, 1)):
        max_code = int((self.devices.root / f"sys{self.path}/max_brightness").read_text())
        return (5 + (self.high_nits - 5) * self.code / max_code) * pixel_share(drive, 2.2)

    def set(self, code, source="sysfs"):
        """As the kernel does it: the value, then an event."""
        self.devices.set_attribute(self.path, "brightness", code)
        self.devices.event(self.path, "change", SOURCE=source)


class Devices:
    def __init__(self):
        self._lock = threading.Lock()
        self._process = subprocess.Popen(
            ["umockdev-wrapper", "/usr/bin/python3", "-B", str(Path(__file__).with_name("device_server.py"))],
            env={"PATH": os.environ["PATH"], "PYTHONPATH": str(CHECKOUT / "drivers")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.root = Path(self.call("testbed", "get_root_dir"))
        self.environment = {"UMOCKDEV_DIR": str(self.root), "LD_PRELOAD": "libumockdev-preload.so.0"}
        self._ids = iter(range(70, 10_000))
        self.add(GPU, "pci", {"class": "0x030000"}, "L: driver=../../../bus/pci/drivers/i915")
        self.add(CHIPSET, "pci", {"class": "0x0c0500"})
        self.add(NVIDIA, "pci", {"class": "0x030000"}, "L: driver=../../../bus/pci/drivers/nvidia")
        self.add(f"{GPU}/drm/card0", "drm", {})

    def call(self, *words):
        line = json.dumps(words, default=lambda data: {"hex": data.hex()})
        with self._lock:
            print(line, file=self._process.stdin, flush=True)
            return json.loads(self._process.stdout.readline())

    def add(self, path, subsystem, attributes, *lines):
        described = [f"P: {path}", *lines, f"E: SUBSYSTEM={subsystem}"]
        for name, value in attributes.items():
            described.append(
                f"H: {name}={value.hex()}" if isinstance(value, bytes) else f"A: {name}={value}\\n"
            )
        self.call("testbed", "add_from_string", "\n".join(described) + "\n")

    def add_bus(self, number, name="i915 gmbus dpb", parent=GPU, **monitor):
        """An I2C adapter, with a monitor at its far end."""
        adapter, node = f"{parent}/i2c-{number}", f"/dev/i2c-{number}"
        self.add(adapter, "i2c", {"name": name})
        attributes = {"name": name, "dev": f"89:{number}"}
        self.add(
            f"{adapter}/i2c-dev/i2c-{number}", "i2c-dev", attributes, f"N: i2c-{number}", f"E: DEVNAME={node}"
        )
        self.call("serve", node, "i2c", monitor)
        return Device(self, node)

    def add_connector(self, connector, edid, *lines, card=GPU, **overrides):
        attributes = {
            "status": "connected",
            "enabled": "enabled",
            "dpms": "On",
            "connector_id": next(self._ids),
        }
        attributes.update(overrides, **({"edid": edid} if edid else {}))
        self.add(self.connector_path(connector, card), "drm", attributes, *lines)

    def add_monitor(self, connector="HDMI-A-1", bus=4, bus_name="i915 gmbus dpb", parent=GPU, **monitor):
        """A monitor on a connector whose `ddc` link names its bus."""
        edid = monitor.setdefault("edid", make_edid(serial=f"S{bus}"))
        device = self.add_bus(bus, bus_name, parent, **monitor)
        link = os.path.relpath(f"{parent}/i2c-{bus}", self.connector_path(connector))
        self.add_connector(connector, edid, f"L: ddc={link}")
        return device

    def add_board_monitor(self, device, connector, bus, bus_name, parent=None, linked=True, **monitor):
        """A monitor on a graphics device that is not on PCI. The bus is that device's, or else `parent`'s."""
        parent = parent or device
        edid = monitor.setdefault("edid", make_edid(serial=f"S{bus}"))
        served = self.add_bus(bus, bus_name, parent, **monitor)
        link = os.path.relpath(f"{parent}/i2c-{bus}", self.connector_path(connector, device))
        self.add_connector(connector, edid, *[f"L: ddc={link}"] * linked, card=device)
        return served

    def add_backlight(self, name, parent=GPU, code=500, max_code=1000, **attributes):
        path = f"{parent}/{name}"
        attributes = {"type": "raw", "brightness": code, "max_brightness": max_code, **attributes}
        self.add(path, "backlight", attributes, "L: device=..")
        return ClassBacklight(self, path)

    def add_laptop(self, edid=None, **backlight):
        self.add_connector("eDP-1", edid or make_edid(name="", maker="AUO"))
        return self.add_backlight("intel_backlight", self.connector_path("eDP-1"), **backlight)

    def add_usb_device(self, port, vendor, product, name=""):
        """With two HID interfaces and no driver."""
        path, node = f"{USB}/1-{port}", f"bus/usb/001/{port + 1:03}"
        descriptors = struct.pack("<BBHBBBBHHH4B", 18, 1, 0x200, 0, 0, 0, 64, vendor, product, 1, 0, 0, 0, 1)
        descriptors += struct.pack("<BBH5B", 9, 2, 27, 2, 1, 0, 0xC0, 0)
        descriptors += b"".join(bytes((9, 4, number, 0, 0, 3, 0, 0, 0)) for number in range(2))
        attributes = {
            "idVendor": f"{vendor:04x}",
            "idProduct": f"{product:04x}",
            "product": name or "Monitor",
        }
        attributes.update(
            busnum=1, devnum=port + 1, speed=480, bConfigurationValue=1, descriptors=descriptors
        )
        lines = (f"N: {node}={descriptors.hex().upper()}", f"E: DEVNAME=/dev/{node}", "E: DEVTYPE=usb_device")
        self.add(path, "usb", attributes, *lines)
        for number, label in enumerate(("Keys", "HID BRIGHTNESS")):
            attributes = {"bInterfaceClass": "03", "bInterfaceNumber": f"{number:02x}", "interface": label}
            self.add(f"{path}/1-{port}:1.{number}", "usb", attributes, "E: DEVTYPE=usb_interface")
        return path

    def add_usb_monitor(self, port, vendor, product, descriptor, kind="hid", name="", number=0, **monitor):
        """Of kind `usb` it has no hidraw node. That has the port's number, unless it is given another."""
        hidraw = f"hidraw{number or port}"
        path, node = self.add_usb_device(port, vendor, product, name), f"/dev/bus/usb/001/{port + 1:03}"
        if kind != "usb":
            hid, node = f"{path}/1-{port}:1.1/0003:{vendor:04X}:{product:04X}.{port:04}", f"/dev/{hidraw}"
            self.add(hid, "hid", {"report_descriptor": descriptor})
        self.call("serve", node, kind, {"descriptor": descriptor, **monitor})
        if kind != "usb":
            lines = (f"N: {hidraw}", f"E: DEVNAME={node}", "L: device=../..")
            self.add(f"{hid}/hidraw/{hidraw}", "hidraw", {"dev": f"240:{port}"}, *lines)
        return Device(self, node)

    def add_camera(self, number=0, parent=f"{USB}/1-9/1-9:1.0", **camera):
        """umockdev makes the node a plain file, which serves as the camera's buffers."""
        name = f"video{number}"
        lines = f"N: {name}=00", f"E: DEVNAME=/dev/{name}"
        self.add(f"{parent}/video4linux/{name}", "video4linux", {"dev": f"81:{number}"}, *lines)
        self.call("serve", f"/dev/{name}", "video", {"memory": str(self.root / "dev" / name), **camera})
        return Device(self, f"/dev/{name}")

    def connector_path(self, connector, card=GPU):
        name = "card0" if card == GPU else "card1"
        return f"{card}/drm/{name}/{name}-{connector}"

    def plug(self, connector, plugged):
        self.set_attribute(
            self.connector_path(connector), "status", "connected" if plugged else "disconnected"
        )
        self.event(f"{GPU}/drm/card0", "change", HOTPLUG="1")

    def event(self, path, action, **properties):
        for name, value in properties.items():
            self.call("testbed", "set_property", f"/sys{path}", name, value)
        self.call("testbed", "uevent", f"/sys{path}", action)

    def set_attribute(self, path, name, value):
        self.call("testbed", "set_attribute", f"/sys{path}", name, f"{value}\n")

    def close(self):
        self._process.stdin.close()
        end(self._process, patience_s=2)
