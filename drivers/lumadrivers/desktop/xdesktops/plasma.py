"""Plasma on X11, or KWin under another desktop."""

from lumadrivers.desktop.layer import Below, Host, Layer

BUS_NAMES = ("org.kde.KWin", "org.kde.plasmashell")


def fits(below: Below) -> bool:
    return not below.x11_bus_names.isdisjoint(BUS_NAMES)


def open_layer(host: Host, below: Below) -> Layer:
    from lumadrivers.desktop.xdesktops.desktop import XDesktop

    return XDesktop("Plasma")
