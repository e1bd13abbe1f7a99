"""The kernel's DRM connectors, and the I2C buses that may lead to them."""

from dataclasses import dataclass
from pathlib import Path

import pyudev

from lumadrivers import edid, sysfs
from lumadrivers.backlight import safety
from lumadrivers.edid import Edid


@dataclass(frozen=True)
class I2cBus:
    path: Path
    adapter: safety.Adapter
    card: Path | None  # the PCI device that it belongs to
    node: str | None  # None until i2c-dev is loaded

    @property
    def number(self) -> int:
        return int(self.path.name.removeprefix("i2c-"))

    @property
    def safe(self) -> bool:
        return safety.is_display_bus(self.adapter)


@dataclass(frozen=True)
class Connector:
    """One that has a monitor on it."""

    name: str
    number: int | None
    data: bytes
    edid: Edid | None
    internal: bool
    card: Path | None
    buses: tuple[Path, ...]  # those that the kernel names for it, the likeliest first
    path: Path | None = None  # None where the graphics driver tells nothing that can be believed

    def powered(self) -> bool:
        return self.path is None or sysfs.text(self.path / "dpms") in ("On", "")


def list_buses(context: pyudev.Context) -> list[I2cBus]:
    nodes = {device.sys_name: device for device in context.list_devices(subsystem="i2c-dev")}
    paths = {Path(device.sys_path).parents[1] for device in nodes.values()}
    paths |= {Path(device.sys_path) for device in context.list_devices(subsystem="i2c")}
    buses = []
    for path in paths:
        if path.name.startswith("i2c-") and path.name[4:].isdecimal():
            card = sysfs.ancestor_with(path, "class")
            pci_class = sysfs.text(card / "class") if card else ""
            adapter = safety.Adapter(sysfs.text(path / "name"), _driver(card), pci_class)
            buses.append(
                I2cBus(path, adapter, card, nodes[path.name].device_node if path.name in nodes else None)
            )
    return sorted(buses, key=lambda bus: bus.number)


def list_connectors(context: pyudev.Context) -> list[Connector]:
    connectors = []
    for path in sorted(Path(device.sys_path) for device in context.list_devices(subsystem="drm")):
        name, card = path.name.partition("-")[2], sysfs.ancestor_with(path, "class")
        # nvidia's own driver keeps neither `status` nor `dpms` true under X.
        nvidia = _driver(card) == "nvidia"
        connected = sysfs.text(path / "status") == "connected" and not name.startswith("Writeback")
        data = sysfs.data(path / "edid") if connected or nvidia else b""
        if connected or data:
            number = sysfs.text(path / "connector_id")
            # A DisplayPort connector's own AUX channel comes first: its `ddc` link can name another bus.
            links = (link.resolve() for link in (*path.glob("i2c-*"), path / "ddc") if link.is_dir())
            connectors.append(
                Connector(
                    name,
                    int(number) if number.isdecimal() else None,
                    data,
                    edid.parse(data),
                    safety.is_internal(name),
                    card,
                    tuple(dict.fromkeys(links)),
                    None if nvidia else path,
                )
            )
    return connectors


def on_bare_bus(bus: I2cBus, data: bytes) -> Connector | None:
    """Stands in for the connector that nvidia's driver does not list, given the EDID on one of its buses."""
    parsed = edid.parse(data)
    if parsed is None:
        return None
    return Connector(bus.path.name, None, data, parsed, safety.looks_internal(parsed), bus.card, (bus.path,))


def _driver(card: Path | None) -> str:
    return (card / "driver").resolve().name if card and (card / "driver").is_symlink() else ""
