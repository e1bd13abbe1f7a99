"""USB monitors, and which connector each one is on. Nothing links the two, so it goes by likeness."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pyudev

from lumadrivers import sysfs
from lumadrivers.backlight import Awake, hid_models
from lumadrivers.backlight.hid import HidBacklight, UsbIds, control_for
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.backlight.hid_transport import Hidraw, Interface, UsbInterface
from lumadrivers.backlight.sysfs import SysfsBacklight
from lumadrivers.edid import BLOCK_BYTES
from lumadrivers.monitors.connectors import Connector

_HID_CLASS = "03"


@dataclass(frozen=True)
class UsbMonitor:
    port: str
    name: str
    ids: UsbIds
    interfaces: tuple[tuple[UsbIds, Interface], ...] = ()
    class_device: Path | None = None  # where the appledisplay kernel driver has taken it
    controller: str = ""

    @property
    def device_name(self) -> str:
        """What the config calls it."""
        if self.class_device:
            return self.class_device.name
        interface = self.interfaces[0][1]
        return Path(interface.device).name if isinstance(interface, Hidraw) else f"usb-{self.port}"

    def backlight(self, awake: Awake) -> HidBacklight | SysfsBacklight:
        if self.class_device:
            return SysfsBacklight(self.class_device, awake)
        return HidBacklight(self.interfaces, awake)

    @property
    def shut_out(self) -> bool:
        """Whether it is one that our udev rule cannot know of, and that is closed to this user."""
        known = self.class_device or hid_models.is_known_monitor(self.ids.vendor, self.ids.product)
        return not known and not os.access(self.interfaces[0][1].device, os.R_OK | os.W_OK)

    def may_be_on(self, connector: Connector) -> bool:
        maker = hid_models.EDID_MAKERS.get(self.ids.vendor)
        if connector.internal or connector.hidden:
            return False
        return not maker or not connector.edid or connector.edid.maker == maker

    def likeness(self, connector: Connector, identity: Identity) -> int:
        """Under 0 if it is another monitor, 0 if nothing speaks for it, and more for better evidence."""
        edid = connector.edid
        if edid is None:
            return 0
        if len(identity.edid) >= BLOCK_BYTES and connector.data.startswith(identity.edid[:BLOCK_BYTES]):
            return 4
        if identity.serial and identity.serial in (edid.serial_text, str(edid.serial_number)):
            return 4
        model, family = _squeezed(edid.name), _squeezed(hid_models.family(self.ids.vendor, self.ids.product))
        if model and model in _squeezed(identity.model or self.name):
            return 3
        if family and family in model:
            return 2
        if identity.model or (self.ids.vendor == hid_models.LG and family):
            return -1  # it would have matched, and this maker's other monitors are common
        return int(self.ids.vendor in hid_models.EDID_MAKERS)


def list_usb_monitors(context: pyudev.Context, class_devices: Sequence[Path]) -> list[UsbMonitor]:
    """Opens nothing: a hidraw node's descriptor is in sysfs."""
    found: dict[Path, UsbMonitor] = {}
    for path in class_devices:
        if path.name.startswith("appledisplay"):
            device = sysfs.ancestor_with(path, "idVendor") or path
            ids = UsbIds(hid_models.APPLE, _ids(device, path).product)
            found[device] = UsbMonitor(device.name, _name(device) or "Apple display", ids, class_device=path)
    for node in context.list_devices(subsystem="hidraw"):
        hid = Path(node.sys_path, "device").resolve()
        device = sysfs.ancestor_with(hid, "idVendor") or hid
        descriptor = sysfs.data(hid / "report_descriptor")
        ids = _ids(device, hid)
        if node.device_node and device not in found and control_for(ids, descriptor):
            interface = Hidraw(node.device_node, descriptor)
            found[device] = UsbMonitor(device.name, _name(device), ids, ((ids, interface),))
    for usb in context.list_devices(subsystem="usb"):
        device = Path(usb.sys_path)
        if device not in found and (interfaces := _driverless_interfaces(device)):
            found[device] = UsbMonitor(device.name, _name(device), interfaces[0][0], interfaces)
    return [replace(found[device], controller=_controller(device)) for device in sorted(found)]


def pair(
    monitors: Sequence[UsbMonitor], connectors: Sequence[Connector], identities: dict[str, Identity]
) -> dict[Connector, UsbMonitor]:
    """The best evidence first. Equal monitors pair in order; with no evidence, only a sole candidate does."""
    options = [
        (monitor.likeness(connector, identities.get(monitor.port, Identity())), monitor, connector)
        for monitor in monitors
        for connector in connectors
        if monitor.may_be_on(connector)
    ]
    # Of a monitor that takes two connectors, the one that is switched on counts.
    options.sort(key=lambda option: (-option[0], not option[2].powered()))
    pairs: dict[Connector, UsbMonitor] = {}
    for likeness, monitor, connector in options:
        free = [other for _, same, other in options if same is monitor and other not in pairs]
        is_likely = likeness > 0 or (likeness == 0 and len(free) == 1)
        if is_likely and connector in free and monitor not in pairs.values():
            pairs[connector] = monitor
    return pairs


def _driverless_interfaces(device: Path) -> tuple[tuple[UsbIds, Interface], ...]:
    """Their descriptors can only be had by opening the device, so only known monitors are tried."""
    ids, bus, address = _ids(device, device), sysfs.text(device / "busnum"), sysfs.text(device / "devnum")
    if not (hid_models.is_known_monitor(ids.vendor, ids.product) and bus.isdecimal() and address.isdecimal()):
        return ()
    interfaces = []
    for path in sorted(device.glob("*:*")):
        if sysfs.text(path / "bInterfaceClass") == _HID_CLASS and not (path / "driver").is_symlink():
            number = _hex(sysfs.text(path / "bInterfaceNumber"))
            interfaces.append((_ids(device, path), UsbInterface(int(bus), int(address), number)))
    return tuple(interfaces)


def _ids(device: Path, below: Path) -> UsbIds:
    """Of a USB device, and the name of the interface that `below` is, or lies right under."""
    vendor, product = (sysfs.text(device / name) for name in ("idVendor", "idProduct"))
    if not vendor and (found := re.search(r"HID_ID=\w+:(\w+):(\w+)", sysfs.text(below / "uevent"))):
        vendor, product = found.groups()
    name = sysfs.text(below / "interface") or sysfs.text(below.parent / "interface")
    return UsbIds(_hex(vendor), _hex(product), name)


def _controller(device: Path) -> str:
    return next((hub.parent.name for hub in device.parents if re.fullmatch(r"usb\d+", hub.name)), "")


def _name(device: Path) -> str:
    return sysfs.text(device / "product")


def _hex(text: str) -> int:
    return int(text, 16) if re.fullmatch(r"[0-9a-fA-F]+", text) else 0


def _squeezed(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())
