"""Which of the kernel's backlight devices lights a laptop's panel."""

from collections.abc import Sequence
from pathlib import Path

from lumadrivers import sysfs
from lumadrivers.backlight import safety
from lumadrivers.monitors.connectors import Connector

EXTERNAL_PREFIXES = ("ddcci", "appledisplay")
_TYPES = ("firmware", "platform", "raw")  # the kernel's order of preference


def panel_device(connector: Connector | None, class_devices: Sequence[Path]) -> Path | None:
    """The best for this connector, or for a panel that the kernel lists no connector for."""

    def rank(path: Path) -> tuple[int, bool, bool, str]:
        kind = sysfs.text(path / "type")
        on_our_card = bool(connector and connector.card in path.parents)
        enabled = sysfs.text(path / "device" / "enabled") == "enabled"
        return _TYPES.index(kind) if kind in _TYPES else len(_TYPES), not enabled, not on_our_card, path.name

    def may_be_ours(path: Path) -> bool:
        owner = sysfs.ancestor_with(path, "dpms")  # a connector
        if path.name.startswith(EXTERNAL_PREFIXES):
            return False
        if connector is None:
            return True
        if connector.card and _graphics_card(path) not in (None, connector.card):
            return False
        return owner is None or owner.name.partition("-")[2] == connector.name

    return min(filter(may_be_ours, class_devices), key=rank, default=None)


def _graphics_card(path: Path) -> Path | None:
    card = sysfs.ancestor_with(path, "class")
    return card if card and sysfs.text(card / "class").startswith(safety.DISPLAY_PCI_CLASSES) else None
