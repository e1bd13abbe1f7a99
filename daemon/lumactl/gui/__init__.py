"""The window, in Qt. It is a client of the service's D-Bus API. See docs/window.md."""

from importlib.util import find_spec

WINDOW_NAME, FLYOUT_NAME = "org.lumad.Window1", "org.lumad.Flyout1"  # on the bus, where each has one owner
RAISE_PATH, RAISE_INTERFACE = "/org/lumad/Window1", "org.lumad.Internal.Window"


def is_installed() -> bool:
    """Qt is the extra `gui`. This does not load it."""
    return find_spec("PySide6") is not None
