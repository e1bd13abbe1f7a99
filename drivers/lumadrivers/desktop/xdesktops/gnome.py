"""GNOME on X11, with its settings daemons."""

from lumadrivers.desktop.layer import Below, Host, Layer

BUS_NAMES = ("org.gnome.Shell", "org.gnome.SettingsDaemon.Color", "org.gnome.SettingsDaemon.Power")


def fits(below: Below) -> bool:
    return not below.x11_bus_names.isdisjoint(BUS_NAMES)


def open_layer(host: Host, below: Below) -> Layer:
    from lumadrivers.desktop.xdesktops.desktop import XDesktop

    return XDesktop("GNOME")
