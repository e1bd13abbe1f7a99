"""The kernel's DRM connectors, and the I2C buses that may lead to them."""

from dataclasses import dataclass, field
from pathlib import Path

import pyudev

from lumadrivers import edid, known_models, sysfs
from lumadrivers.backlight import safety
from lumadrivers.edid import Edid
from lumadrivers.monitors import natural_order

HEADSET, BOOT_FRAMEBUFFER, TOUCH_BAR = "a headset", "the boot framebuffer", "a Touch Bar"
NVIDIA = "nvidia"
ABM_PARAMETER = Path("/sys/module/amdgpu/parameters/abmlevel")  # a level of panel power saving, or -1

# Graphics devices with no gamma table, by their driver or their name in the device tree.
# The kernel is not asked, as opening the card could take it away from a desktop that is starting.
_WITHOUT_RAMP = {
    "evdi": "DisplayLink",
    "udl": "DisplayLink",
    "brcm,bcm2711-vc5": "a Raspberry Pi 4",
    "brcm,bcm2712-vc6": "a Raspberry Pi 5",
    **dict.fromkeys(
        ("bochs-drm", "cirrus", "cirrus-qemu", "hyperv_drm", "qxl", "virtio-pci", "virtio_gpu"),
        "this virtual graphics card",
    ),
}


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

    @property
    def ddcci_name(self) -> str:
        """The name of the backlight device that the ddcci kernel driver makes for it."""
        return f"ddcci{self.number}"


@dataclass(frozen=True)
class Connector:
    """One that has a monitor on it."""

    name: str
    number: int | None
    data: bytes
    internal: bool
    card: Path | None = None
    buses: tuple[Path, ...] = field(default=(), compare=False)  # that lead to it, the likeliest first
    path: Path | None = None  # None where the graphics driver tells nothing that can be believed
    connected: bool = True  # by the graphics driver's word
    enabled: bool = True
    boot_framebuffer: bool = False
    non_desktop: bool = False  # by the desktop's word
    why_no_ramp: str = ""
    driver: str = ""  # of the graphics device
    touch_bar: bool = False
    power_saving: int | None = None  # amdgpu's level, where it has one

    @property
    def edid(self) -> Edid | None:
        return edid.parse(self.data)

    @property
    def hidden(self) -> str:
        """What it is, if it is no display."""
        if self.boot_framebuffer:
            return BOOT_FRAMEBUFFER
        if self.touch_bar:
            return TOUCH_BAR
        return HEADSET if self.non_desktop or known_models.is_headset(self.edid) else ""

    def powered(self) -> bool:
        return sysfs.text(self.path / "dpms") in ("On", "") if self.path else not is_suspended(self.card)


def is_suspended(card: Path | None) -> bool:
    """Traffic on a bus would wake such a card. This question does not."""
    return card is not None and sysfs.text(card / "power/runtime_status") in ("suspended", "suspending")


def list_buses(context: pyudev.Context) -> list[I2cBus]:
    devices = list(context.list_devices(subsystem="i2c-dev"))
    nodes = {device.sys_name: device.device_node for device in devices}
    paths = {Path(device.sys_path).parents[1] for device in devices}
    paths |= {Path(device.sys_path) for device in context.list_devices(subsystem="i2c")}
    linked = {bus for path in _connector_paths(context) for bus in _linked_buses(path)}
    buses = []
    for path in paths:
        if path.name.startswith("i2c-") and path.name[4:].isdecimal():
            card = sysfs.ancestor_with(path, "class")
            pci_class = sysfs.text(card / "class") if card else ""
            adapter = safety.Adapter(sysfs.text(path / "name"), _driver(card), pci_class, path in linked)
            buses.append(I2cBus(path, adapter, card, nodes.get(path.name)))
    return sorted(buses, key=lambda bus: bus.number)


def list_connectors(context: pyudev.Context) -> list[Connector]:
    connectors = []
    for path in _connector_paths(context):
        name, card, device = path.name.partition("-")[2], sysfs.ancestor_with(path, "class"), path.parents[2]
        # nvidia's own driver keeps none of `status`, `enabled`, `dpms` and `edid` true under X.
        nvidia = _driver(card) == NVIDIA
        connected = sysfs.text(path / "status") == "connected" and not name.startswith("Writeback")
        data = sysfs.data(path / "edid") if connected or nvidia else b""
        if connected and (
            "-framebuffer" in device.name or (nvidia and name.startswith("Unknown") and not data)
        ):
            connectors.append(Connector(name, None, b"", internal=False, boot_framebuffer=True))
        elif connected or data:
            number = sysfs.text(path / "connector_id")
            connectors.append(
                Connector(
                    name,
                    int(number) if number.isdecimal() else None,
                    data,
                    safety.is_internal(name),
                    card,
                    _linked_buses(path),
                    None if nvidia else path,
                    connected,
                    enabled=nvidia or sysfs.text(path / "enabled") != "disabled",
                    why_no_ramp=_why_no_ramp(device),
                    driver=_driver(device),
                    power_saving=_power_saving(path, name, device),
                )
            )
    return connectors


def _connector_paths(context: pyudev.Context) -> list[Path]:
    paths = (Path(device.sys_path) for device in context.list_devices(subsystem="drm"))
    return sorted((path for path in paths if "-" in path.name), key=lambda path: natural_order(str(path)))


def _linked_buses(connector: Path) -> tuple[Path, ...]:
    """A DisplayPort connector's own AUX channel comes first, as its `ddc` link can name another bus.

    A DisplayLink device has one connector and one bus, so it needs no link.
    """
    beside = connector.parents[2].glob("i2c-*")
    displaylink = (path for path in beside if sysfs.text(path / "name") == safety.DISPLAYLINK_NAME)
    links = (*connector.glob("i2c-*"), connector / "ddc", *displaylink)
    return tuple(dict.fromkeys(link.resolve() for link in links if link.is_dir()))


def _power_saving(connector: Path, name: str, device: Path) -> int | None:
    """A level on the kernel's command line takes the connector's attribute away."""
    level = sysfs.text(connector / "amdgpu/panel_power_savings")
    if not level and name.startswith("eDP") and _driver(device) == "amdgpu":
        level = sysfs.text(ABM_PARAMETER)
    return int(level) if level.isdecimal() else None


def _why_no_ramp(device: Path) -> str:
    compatible = sysfs.text(device / "of_node/compatible").split("\0")
    names = _driver(device), device.name.partition(".")[0], *compatible
    return next((f"{_WITHOUT_RAMP[name]} has no gamma table" for name in names if name in _WITHOUT_RAMP), "")


def _driver(device: Path | None) -> str:
    return (device / "driver").resolve().name if device and (device / "driver").is_symlink() else ""
