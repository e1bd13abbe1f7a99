"""The power managers of X11's desktops, which write a laptop's backlight and do not say when."""

import os

from lumadrivers.desktop.layer import Below, Host, Layer

CINNAMON = "org.cinnamon.SettingsDaemon.Power"
GNOME = "org.gnome.SettingsDaemon.Power"
MATE = "org.mate.PowerManager"
PLASMA = "org.kde.Solid.PowerManagement"
XFCE = "org.xfce.PowerManager"
BUS_NAMES = (CINNAMON, GNOME, MATE, PLASMA, XFCE)
CINNAMON_SCHEMA = "org.cinnamon.settings-daemon.plugins.power"


def is_session_of(desktop: str) -> bool:
    return desktop in os.environ.get("XDG_CURRENT_DESKTOP", "").split(":")


def fits(below: Below) -> bool:
    """LXQt's has no name on the bus, and MATE's writes the backlight before it takes its name."""
    unnamed = below.on_x11 and (is_session_of("LXQt") or is_session_of("MATE"))
    return unnamed or not below.x11_bus_names.isdisjoint(BUS_NAMES)


def open_layer(host: Host, below: Below) -> Layer:
    if host.service_bus is None:  # other programs judge no change of a backlight
        return Layer()
    from lumadrivers.desktop.xdesktops.power.layer import PowerManagers

    return PowerManagers(host)
