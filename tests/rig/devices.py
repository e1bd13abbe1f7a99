"""A machine's worth of simulated devices, as sysfs, udev and /dev show them."""

import json
import os
import subprocess
from pathlib import Path

from lumadrivers.sim.edid import make_edid
from rig.common import CHECKOUT, end

GPU = "/devices/pci0000:00/0000:00:02.0"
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

    def light_nits(self, drive=(1, 1, 1)):
        return self.devices.call("get", self.node, "light_nits", drive)


class Devices:
    def __init__(self):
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
        self.add(f"{GPU}/drm/card0", "drm", {})

    def call(self, *words):
        print(
            json.dumps(words, default=lambda data: {"hex": data.hex()}), file=self._process.stdin, flush=True
        )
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

    def add_connector(self, connector, edid, *lines):
        attributes = {
            "status": "connected",
            "enabled": "enabled",
            "dpms": "On",
            "connector_id": next(self._ids),
        }
        self.add(
            self.connector_path(connector), "drm", {**attributes, **({"edid": edid} if edid else {})}, *lines
        )

    def add_monitor(self, connector="HDMI-A-1", bus=4, bus_name="i915 gmbus dpb", parent=GPU, **monitor):
        """A monitor on a connector whose `ddc` link names its bus."""
        edid = monitor.setdefault("edid", make_edid(serial=f"S{bus}"))
        device = self.add_bus(bus, bus_name, parent, **monitor)
        link = os.path.relpath(f"{parent}/i2c-{bus}", self.connector_path(connector))
        self.add_connector(connector, edid, f"L: ddc={link}")
        return device

    def connector_path(self, connector):
        return f"{GPU}/drm/card0/card0-{connector}"

    def set_attribute(self, path, name, value):
        self.call("testbed", "set_attribute", f"/sys{path}", name, f"{value}\n")

    def close(self):
        self._process.stdin.close()
        end(self._process, patience_s=2)
