"""What must never be touched. The udev rule is generated from these tables."""

from dataclasses import dataclass

from lumadrivers.edid import Edid

# The AMD buses belong to the graphics card, so only their names tell them from a display's.
# Probing one can hang the card.
UNSAFE_NAME_PREFIXES = (
    "SMBus",
    "Synopsys DesignWare",
    "soc:i2cdsi",
    "smu",
    "mac-io",
    "u4",
    "AMDGPU SMU",
    "AMDGPU DM i2c OEM bus",
)
MST_NAME = "DPMST"
NOUVEAU_DISPLAY_PREFIX = "nvkm-"
DISPLAY_PCI_CLASSES = ("0x03", "0x0a")  # display controller, docking station

# Addressing DDC/CI on a laptop's own panel has corrupted its picture.
INTERNAL_CONNECTORS = ("eDP", "LVDS", "DSI")

# Maker and product code of monitors that a DDC/CI write is reported to damage for good.
NO_WRITE_MONITORS = frozenset({("XMI", 0x3444)})

BRIGHTNESS, WHITE_BACKLIGHT = 0x10, 0x6B
WRITABLE_VCP_CODES = frozenset({BRIGHTNESS, WHITE_BACKLIGHT})

# EIZO's tunnel also reaches the monitor's EEPROM.
HID_BRIGHTNESS = 0x0082_0010
TUNNELLED_USAGES = frozenset({HID_BRIGHTNESS})


@dataclass(frozen=True)
class Adapter:
    """An I2C adapter, as sysfs describes it."""

    name: str
    driver: str  # of the nearest ancestor that has a PCI class
    pci_class: str


def is_display_bus(adapter: Adapter) -> bool:
    if adapter.name == MST_NAME:
        return True
    if not adapter.name or adapter.name.startswith(UNSAFE_NAME_PREFIXES):
        return False
    if adapter.driver == "nouveau" and not adapter.name.startswith(NOUVEAU_DISPLAY_PREFIX):
        return False
    return adapter.pci_class.lower().startswith(DISPLAY_PCI_CLASSES)


def is_internal(connector: str) -> bool:
    return connector.startswith(INTERNAL_CONNECTORS)


def looks_internal(edid: Edid) -> bool:
    """For a monitor whose connector is unknown: laptop panels rarely give a name or a serial text."""
    return not edid.name and not edid.serial_text


def ddc_refusal(connector: str, edid: Edid | None) -> str | None:
    """Why this monitor must not be spoken to over DDC/CI, or None if it may be."""
    if is_internal(connector):
        return "an internal panel has no DDC/CI"
    if edid is None:
        return "the monitor gives no valid EDID, so DDC/CI is not tried"
    if (edid.maker, edid.product) in NO_WRITE_MONITORS:
        return "DDC/CI writes are reported to damage this model, so none is sent"
    return None
