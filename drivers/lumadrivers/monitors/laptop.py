"""Which of the kernel's backlight devices lights which of a laptop's screens."""

import re
from collections.abc import Sequence
from pathlib import Path

from lumadrivers import sysfs
from lumadrivers.backlight import safety
from lumadrivers.monitors.connectors import Connector

# Some kernels switch the ScreenPad off at a write to its device, so that is only offered, and never guessed.
SCREENPAD = "asus_screenpad"

_TYPES = ("firmware", "platform", "raw")  # the kernel's order of preference
_NO_PANEL = re.compile(r"^(ddcci|appledisplay|appletb_backlight)|(?i:kbd|keyboard|^kb[-_])")
_ON_DSI = re.compile(r"\.(dsi|display-pipe)\.\d+$")  # the kernel names such a panel after its host
_APPLE_PANEL = "apple-panel-bl"


def panel_devices(class_devices: Sequence[Path]) -> list[Path]:
    """Leave out the devices of monitors, of keyboards and of a Touch Bar."""
    on_a_mac = _is_apple_silicon(class_devices)
    return [
        path
        for path in class_devices
        if not (_NO_PANEL.search(path.name) or (on_a_mac and _ON_DSI.search(path.name)))
    ]


def is_touch_bar(connector: Connector, class_devices: Sequence[Path]) -> bool:
    if connector.name.startswith("DSI"):
        return _is_apple_silicon(class_devices)
    return connector.driver == "appletbdrm"


def is_screenpad(connector: Connector, class_devices: Sequence[Path]) -> bool:
    """It is wired as a monitor, with a panel's EDID or with the name of Asus's program."""
    edid = connector.edid
    if connector.internal or not edid or all(path.name != SCREENPAD for path in class_devices):
        return False
    return safety.looks_internal(edid) or edid.name.startswith(("ScreenXpert", "ScreenPad"))


def built_in(connector: Connector, connectors: Sequence[Connector]) -> list[Connector]:
    """The panels on this connector's card, with the main one first. Two cards can list one panel."""
    panels = [
        each for each in connectors if each.internal and not each.hidden and each.card == connector.card
    ]
    return sorted(panels, key=lambda each: (not each.enabled, each.name.startswith("DSI")))


def panel_device(connector: Connector | None, devices: Sequence[Path], alone: bool = True) -> Path | None:
    """The best for this connector, or for a panel that the kernel lists no connector for.

    Unless the panel is `alone`, the firmware's device may be the other panel's, and so comes after its own.
    """

    def rank(path: Path) -> tuple[bool, int, bool, bool, str]:
        kind = sysfs.text(path / "type")
        on_our_card = bool(connector and connector.card in path.parents)
        enabled = sysfs.text(path / "device" / "enabled") == "enabled"
        own = alone or bool(connector and is_tied(path, connector))
        by_type = _TYPES.index(kind) if kind in _TYPES else len(_TYPES)
        return not own, by_type, not enabled, not on_our_card, path.name

    def may_be_ours(path: Path) -> bool:
        if path.name == SCREENPAD:
            return False
        if connector is None:
            return True
        if connector.card and _graphics_card(path) not in (None, connector.card):
            return False
        return is_tied(path, connector) or not (owner_of(path) or _ON_DSI.search(path.name))

    return min(filter(may_be_ours, devices), key=rank, default=None)


def is_tied(path: Path, connector: Connector) -> bool:
    """Whether the kernel says that this device is that connector's."""
    if owner := owner_of(path):
        return owner == connector.name
    return bool(_ON_DSI.search(path.name)) and connector.name.startswith("DSI")


def owner_of(path: Path) -> str:
    """The name of the connector that the device lies under, if any."""
    owner = sysfs.ancestor_with(path, "dpms")
    return owner.name.partition("-")[2] if owner else ""


def _is_apple_silicon(class_devices: Sequence[Path]) -> bool:
    return any(path.name == _APPLE_PANEL for path in class_devices)


def _graphics_card(path: Path) -> Path | None:
    card = sysfs.ancestor_with(path, "class")
    return card if card and sysfs.text(card / "class").startswith(safety.DISPLAY_PCI_CLASSES) else None
