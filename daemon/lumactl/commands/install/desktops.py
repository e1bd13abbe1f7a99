"""The desktops that need something of an install."""

from lumactl.commands.install import gnome, mate, plasma
from lumactl.commands.install.desktop_setup import DesktopSetup

ALL = (gnome.GnomeSetup(), plasma.PlasmaSetup(), mate.MateSetup())


def present() -> list[DesktopSetup]:
    return [desktop for desktop in ALL if desktop.is_present()]


def revoke() -> None:
    for desktop in ALL:
        desktop.revoke()
