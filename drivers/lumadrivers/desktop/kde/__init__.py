"""Plasma on Wayland: KWin's own protocols, its D-Bus interfaces, and PowerDevil beside it."""

from jeepney import DBusAddress

from lumadrivers.desktop.layer import Below, Host, Layer

KWIN_NAME = "org.kde.KWin"
EFFECTS = DBusAddress("/Effects", KWIN_NAME, "org.kde.kwin.Effects")
MANAGEMENT = "kde_output_management_v2"  # a compositor that has it is KWin
BRIGHTNESS_DEVICES = "kde_external_brightness_v1"


def fits(below: Below) -> bool:
    return bool(below.compositor and below.compositor.connection.version(MANAGEMENT))


def open_layer(host: Host, below: Below) -> Layer:
    from lumadrivers.desktop.kde.desktop import Plasma

    assert below.compositor
    return Plasma(host, below.compositor)
