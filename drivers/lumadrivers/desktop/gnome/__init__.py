"""GNOME on Wayland: Mutter's D-Bus APIs, the settings daemons, and lumad's extension in the shell."""

from lumadrivers.desktop.layer import Below, Host, Layer

EXTENSION_UUID = "lumad@lumad.org"
EXTENSION_NAME = "org.lumad.Internal.Shell"  # on the bus, while the extension runs


def fits(below: Below) -> bool:
    """Only the bus can tell whether Mutter is there, so this is tried where no other desktop is known."""
    return not (below.on_x11 or any(layer.name for layer in below.layers))


def open_layer(host: Host, below: Below) -> Layer:
    from lumadrivers.desktop.gnome.desktop import Gnome

    return Gnome(host)
