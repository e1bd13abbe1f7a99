"""The desktops of X11, each known by its programs' names on the bus. One may also run under another."""

from lumadrivers.desktop.layer import Below, Host, Layer
from lumadrivers.desktop.xdesktops import power
from lumadrivers.desktop.xdesktops.desktop import XDesktop


class _Known:
    def __init__(self, name: str, *bus_names: str) -> None:
        self.BUS_NAMES = bus_names
        self._name = name

    def fits(self, below: Below) -> bool:
        return not below.x11_bus_names.isdisjoint(self.BUS_NAMES)

    def open_layer(self, host: Host, below: Below) -> Layer:
        return XDesktop(self._name)


X_DESKTOPS = (
    _Known("Cinnamon", "org.Cinnamon", "org.cinnamon.SettingsDaemon.Color", power.CINNAMON),
    _Known("Xfce", "org.xfce.SessionManager", power.XFCE),
    _Known("MATE", "org.mate.SettingsDaemon", power.MATE),
    _Known("GNOME", "org.gnome.Shell", "org.gnome.SettingsDaemon.Color", power.GNOME),
    _Known("Plasma", "org.kde.KWin", "org.kde.plasmashell"),
)
