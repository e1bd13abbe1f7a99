"""The window, in Qt. It is a client of the service's D-Bus API. See docs/window.md."""

import sys
from importlib.util import find_spec
from pathlib import Path

from lumad.xdg import data_home

WINDOW_NAME, FLYOUT_NAME = "org.lumad.Window1", "org.lumad.Flyout1"  # on the bus, where each has one owner
RAISE_PATH, RAISE_INTERFACE = "/org/lumad/Window1", "org.lumad.Internal.Window"


def own_qt_folder() -> Path:
    """Where `lumactl get-qt` puts Qt. Its wheels suit every later Python too."""
    return data_home() / "lumad/qt"


def find_qt() -> bool:
    """Whether Qt can now be imported. The system's comes before the user's own. This loads neither."""
    folder = own_qt_folder()
    if str(folder) not in sys.path and folder.is_dir():
        sys.path.append(str(folder))
    found = find_spec("PySide6")
    return bool(found and found.origin)  # a removed package can leave its empty folder
