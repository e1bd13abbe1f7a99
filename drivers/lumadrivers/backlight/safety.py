"""What must never be touched. The udev rule is generated from these tables."""

from dataclasses import dataclass

from lumadrivers import known_models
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
    "AMDGPU i2c bit bus OEM",
)
MST_NAME, DISPLAYLINK_NAME = "DPMST", "DisplayLink I2C Adapter"
DISPLAY_NAMES = (MST_NAME, DISPLAYLINK_NAME)
NOUVEAU_DISPLAY_PREFIX = "nvkm-"
DISPLAY_PCI_CLASSES = ("0x03", "0x0a")  # display controller, docking station

# Addressing DDC/CI on a laptop's own panel has corrupted its picture.
INTERNAL_CONNECTORS = ("eDP", "LVDS", "DSI")

BRIGHTNESS, WHITE_BACKLIGHT = 0x10, 0x6B
LEGACY_BACKLIGHT = 0x13  # written only to a monitor that lists it, or whose model is known
INPUT, VOLUME, CONTRAST = 0x60, 0x62, 0x12  # written on the user's command alone
WRITABLE_VCP_CODES = frozenset({BRIGHTNESS, WHITE_BACKLIGHT, LEGACY_BACKLIGHT, INPUT, VOLUME, CONTRAST})
# Written only where the config asks for it. Other codes on LG's own channel have ruined monitors.
LG_MAKER, LG_INPUT = "GSM", 0xF4

# EIZO's tunnel also reaches the monitor's EEPROM.
HID_BRIGHTNESS = 0x0082_0010
TUNNELLED_USAGES = frozenset({HID_BRIGHTNESS})


@dataclass(frozen=True)
class Adapter:
    """An I2C adapter, as sysfs describes it."""

    name: str
    driver: str  # of the nearest ancestor that has a PCI class
    pci_class: str
    linked: bool = False  # a connector names it as its own


def is_display_bus(adapter: Adapter) -> bool:
    if adapter.name in DISPLAY_NAMES:
        return True
    if not adapter.name or adapter.name.startswith(UNSAFE_NAME_PREFIXES):
        return False
    if adapter.driver == "nouveau" and not adapter.name.startswith(NOUVEAU_DISPLAY_PREFIX):
        return False
    if not adapter.pci_class:  # as on an ARM board
        return adapter.linked
    return adapter.pci_class.lower().startswith(DISPLAY_PCI_CLASSES)


def is_internal(connector: str) -> bool:
    return connector.startswith(INTERNAL_CONNECTORS)


def looks_internal(edid: Edid) -> bool:
    """For a monitor whose connector is unknown: laptop panels rarely give a name or a serial text."""
    return not edid.name and not edid.serial_text


def ddc_refusal(connector: str, edid: Edid | None) -> str | None:
    """Why this monitor must not be spoken to over DDC/CI, whatever the config says; else None.

    Some desktops call a socket eDP, so a panel is known by its connector and its EDID together.
    """
    if edid is None:
        return "the monitor gives no valid EDID, so DDC/CI is not tried"
    if is_internal(connector) and looks_internal(edid):
        return "an internal panel has no DDC/CI"
    harm = known_models.harm_to(edid)
    return harm.value if harm else None
