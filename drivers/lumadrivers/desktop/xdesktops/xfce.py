"""Xfce, or its power manager under another window manager."""

from lumadrivers.desktop.layer import Below, Host, Layer

BUS_NAMES = ("org.xfce.SessionManager", "org.xfce.PowerManager")


def fits(below: Below) -> bool:
    return not below.x11_bus_names.isdisjoint(BUS_NAMES)


def open_layer(host: Host, below: Below) -> Layer:
    from lumadrivers.desktop.xdesktops.desktop import XDesktop

    return XDesktop("Xfce")
