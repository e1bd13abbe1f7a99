"""The window, in Qt. It is a client of the service's D-Bus API. See docs/window.md."""

from importlib.util import find_spec


def is_installed() -> bool:
    """Qt is the extra `gui`. This does not load it."""
    return find_spec("PySide6") is not None
