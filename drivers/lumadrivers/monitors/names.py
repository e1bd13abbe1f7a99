"""Names for backlight devices that outlast a boot. The kernel numbers devices in the order that they come."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from lumadrivers.backlight.hid_control import Identity
from lumadrivers.edid import same_monitor
from lumadrivers.monitors import Monitor, laptop
from lumadrivers.monitors.connectors import I2cBus
from lumadrivers.monitors.router import Router, connector_of, device_name
from lumadrivers.monitors.usb import UsbMonitor

_BUS, _USB = "i2c", "usb"
_NUMBERED_PANEL = re.compile(r"card\d+-(.+)|(amdgpu_bl|radeon_bl|acpi_video|nv_backlight|nvidia)_?\d+")


class _Device(NamedTuple):
    name: str  # the kernel's, at this boot
    kind: str
    short: str  # which will do while no other device has it
    exact: str
    other: str = ""


class Names:
    def __init__(self, router: Router) -> None:
        self._router = router
        self._panels = {path.name: path for path in laptop.panel_devices(router.class_devices)}
        found = [*map(_of_panel, self._panels.values()), *map(_of_usb, router.usb_monitors)]
        found += map(_of_bus, router.buses)
        seen: Counter[str] = Counter()

        def counted(name: str) -> str:
            seen[name] += 1
            return name if seen[name] == 1 else f"{name},{seen[name]}"

        links = {each.buses[0].name: each.name for each in router.connectors if each.path and each.buses}
        self._devices: dict[str, _Device] = {}
        for each in found:
            exact = counted(each.exact)
            if each.name in links:
                linked = counted(f"{_BUS}@{links[each.name]}")
                self._devices[each.name] = each._replace(short=linked, exact=linked, other=exact)
            else:
                self._devices[each.name] = each._replace(short=each.short or exact, exact=exact)

    def lasting(self, name: str) -> str:
        """What the config should call the device that the kernel calls so."""
        if (device := self._devices.get(_of_kernel(name))) is None:
            return name
        return device.short if self._called(device.short) == device.name else device.exact

    def exact(self, name: str) -> str:
        """The same, even if an equal device is added. Empty if there is no such device."""
        device = self._devices.get(_of_kernel(name))
        return device.exact if device else ""

    def present(self, monitor: Monitor, name: str, meant: str) -> str:
        """The kernel's name for the device that the config names, or else that name as it is.

        `meant` is the exact name of the device that this name has led to before, if any.
        """
        if not (kind := _kind_if_numbered(name)):
            return self._called(name) or self._called(meant) or name
        if meant and (found := self._called(meant)):
            return name if found == _of_kernel(name) else found
        if (meant and kind in (_BUS, _USB)) or self._may_be_meant(monitor, _of_kernel(name), kind):
            return name
        return self._heir(monitor, kind) or name

    def _called(self, name: str) -> str | None:
        devices = self._devices.values()
        found = [each.name for each in devices if name and name in (each.short, each.exact, each.other)]
        return found[0] if len(found) == 1 else None

    def _may_be_meant(self, monitor: Monitor, name: str, kind: str) -> bool:
        """False if no device has that number, or if the kernel shows it to have passed to another."""
        router, connector = self._router, connector_of(monitor)
        if bus := next((each for each in router.buses if each.path.name == name), None):
            others = (each for each in router.connectors if each.path and each != connector)
            return bus.safe and all(bus.path not in each.buses for each in others)
        if name in self._panels:
            ours = [key for key, path in self._panels.items() if laptop.is_tied(path, connector)]
            return name in ours or all(self._devices[each].kind != kind for each in ours)
        return name in self._devices

    def _heir(self, monitor: Monitor, kind: str) -> str | None:
        """The one device of that kind that `doctor` would offer, as nobody names what is guessed anyway."""
        router, connector = self._router, connector_of(monitor)
        names = [name for name in router.candidates(monitor) if self._devices[name].kind == kind]
        if kind == _BUS:
            twins = [each for each in router.connectors if same_monitor(each.data, connector.data)]
            if monitor.backlight and not (len(twins) == len(names) == 2 and connector in twins):
                return None
            if monitor.backlight:  # equal monitors take the buses in their order
                return sorted(names, key=lambda name: (len(name), name))[1 - twins.index(connector)]
        elif kind == _USB:
            model = connector.edid and connector.edid.model
            for each in router.guess():
                edid = connector_of(each).edid
                if edid and edid.model != model and not _is_guess(each, router):
                    names = [name for name in names if name != device_name(each)]
        else:
            names = [name for name in names if laptop.is_tied(self._panels[name], connector)] or names
        if len(names) > 1:
            names = [name for name in names if name != device_name(monitor)]
        return names[0] if len(names) == 1 else None


def is_numbered(name: str) -> bool:
    return bool(_kind_if_numbered(name))


def _is_guess(monitor: Monitor, router: Router) -> bool:
    """Whether nothing speaks for the pairing of this monitor with its USB device."""
    return not any(
        each.likeness(connector_of(monitor), router.identities.get(each.port, Identity())) > 0
        for each in router.usb_monitors
        if each.device_name == device_name(monitor)
    )


def _of_kernel(name: str) -> str:
    return re.sub(r"^ddcci(?=\d+$)", "i2c-", name)


def _kind_if_numbered(name: str) -> str:
    if re.fullmatch(r"(i2c-|ddcci)\d+", name):
        return _BUS
    if re.fullmatch(r"(hidraw|appledisplay)\d+|usb-\d+-[\d.]+", name):
        return _USB
    found = _NUMBERED_PANEL.fullmatch(name)
    return found[1] or found[2] if found else ""


def _of_panel(path: Path) -> _Device:
    kind = _kind_if_numbered(path.name) or path.name
    parent = path.parents[path.parent.name == "backlight"]
    return _Device(path.name, kind, kind, f"{kind}@{laptop.owner_of(path) or _plain(parent.name)}")


def _of_usb(monitor: UsbMonitor) -> _Device:
    """The first number of a port is its controller's, which can change too."""
    short = f"{_USB}@{monitor.ids.vendor:04x}:{monitor.ids.product:04x}"
    port = monitor.port.partition("-")[2]
    return _Device(monitor.device_name, _USB, short, f"{short}-{_plain(monitor.controller)}-{_plain(port)}")


def _of_bus(bus: I2cBus) -> _Device:
    """Equal buses, as behind MST, come in the order of their ports."""
    card = f"{bus.card.name}-" if bus.card else ""
    return _Device(bus.path.name, _BUS, "", f"{_BUS}@{_plain(card + bus.adapter.name)}")


def _plain(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.:]+", "-", text).strip("-")[:64]
