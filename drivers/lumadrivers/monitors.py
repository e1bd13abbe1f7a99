"""Finds the monitors that the kernel knows, and the way to each one's backlight. Opens no device."""

from dataclasses import dataclass
from pathlib import Path

import pyudev

from lumadrivers import edid
from lumadrivers.backlight import Backlight, safety
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.backlight.i2c import I2cNode
from lumadrivers.errors import Unsupported


@dataclass(frozen=True)
class Monitor:
    connector: str  # the kernel's name, such as HDMI-A-1
    connector_id: int | None
    edid: bytes
    backlight: Backlight | None
    why_no_backlight: str = ""


def discover() -> list[Monitor]:
    try:
        context = pyudev.Context()
    except ImportError as error:
        raise Unsupported("monitors cannot be found without libudev: install libudev1") from error
    nodes = {
        device.sys_name: device for device in context.list_devices(subsystem="i2c-dev") if device.device_node
    }
    return [
        _monitor(Path(device.sys_path), nodes)
        for device in context.list_devices(subsystem="drm")
        if _text(Path(device.sys_path, "status")) == "connected"
    ]


def _monitor(path: Path, nodes: dict[str, pyudev.Device]) -> Monitor:
    connector = path.name.partition("-")[2]
    number = _text(path / "connector_id")
    connector_id = int(number) if number.isdecimal() else None
    data = _bytes(path / "edid")
    try:
        if refusal := safety.ddc_refusal(connector, edid.parse(data)):
            raise Unsupported(refusal)
        backlight = DdcBacklight(_bus(path, nodes), awake=lambda: _text(path / "dpms") in ("On", ""))
    except Unsupported as error:
        return Monitor(connector, connector_id, data, None, str(error))
    return Monitor(connector, connector_id, data, backlight)


def _bus(connector: Path, nodes: dict[str, pyudev.Device]) -> I2cNode:
    # A DisplayPort connector's own AUX channel comes first: its `ddc` link can name another bus.
    adapters = [path.resolve() for path in (*connector.glob("i2c-*"), connector / "ddc") if path.is_dir()]
    if not adapters:
        raise Unsupported("the graphics driver names no I2C bus for this connector")
    if not safety.is_display_bus(_adapter(adapters[0])):
        raise Unsupported(f"{adapters[0].name} is not a display bus, so it is left alone")
    if adapters[0].name not in nodes:
        raise Unsupported(f"there is no /dev/{adapters[0].name}: run `sudo modprobe i2c-dev`")
    return I2cNode(nodes[adapters[0].name].device_node)


def _adapter(path: Path) -> safety.Adapter:
    owner = next((parent for parent in path.parents if (parent / "class").is_file()), None)
    if owner is None:
        return safety.Adapter(_text(path / "name"), driver="", pci_class="")
    return safety.Adapter(_text(path / "name"), (owner / "driver").resolve().name, _text(owner / "class"))


def _bytes(path: Path) -> bytes:
    """An attribute can be absent, or vanish with its device at any moment."""
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _text(path: Path) -> str:
    return _bytes(path).decode(errors="replace").strip()
