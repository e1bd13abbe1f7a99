"""Draws the views of the window and the flyout into a folder. The displays are simulated."""

import argparse
import contextlib
import os
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from rig.hardware.devices import Devices
from rig.screens.row import Row
from rig.session import Session

THEMES = {"dark": 1, "light": 2}  # the portal's numbers
DISPLAYS = (  # the last has no DDC/CI
    ("eDP-1", "Laptop 14", {}),
    ("DP-1", "Studio 27", {}),
    ("DP-2", "Office 24", {"declared": False}),
    ("HDMI-A-1", "Television", {"faults": ["dead"], "declared": False}),
)


def wait(seconds):
    end_s = time.monotonic() + seconds
    while time.monotonic() < end_s:
        QApplication.processEvents()
        time.sleep(0.01)


def views(service):
    """Yields each view's name and its widget, while that is shown. Texts are looked up at their import."""
    from lumactl.gui.panel.flyout import Flyout
    from lumactl.gui.window import Window

    flyout, window = Flyout(service, ""), Window(service)
    wait(1)
    yield "flyout", flyout
    flyout.close()
    window.resize(1000, 640)
    window.show()
    for number in range(window.tabs.count()):
        window.tabs.setCurrentIndex(number)
        yield type(window.tabs.currentWidget()).__name__.removesuffix("Page").lower(), window
    for display in service.state.displays.values():
        window.open_display(display["id"])
        yield f"display-{display['connector']}", window


def draw(options, stack):
    from lumactl.gui import theme
    from lumactl.gui.service import Service

    def closing(thing):
        return stack.enter_context(contextlib.closing(thing))

    session = Session(
        Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lumad-"))), closing(Devices())
    )
    row = closing(Row(closing(session)))
    for connector, name, details in DISPLAYS[: options.displays]:
        row.add(connector, name, **details)
    session.use_default_mode()
    session.environment["TZ"] = os.environ["TZ"] = "Europe/Berlin"
    time.tzset()
    session.start(settle=False)
    for command in ("set-max 200", "set-max 150 -d eDP-1", "set-temp 5500", "set-night on"):
        session.ctl(*command.split())
    (session.state_folder / "window-has-asked").touch()
    os.environ.update(
        DBUS_SESSION_BUS_ADDRESS=session.bus.address, XDG_STATE_HOME=str(session.state_folder.parent)
    )
    service = closing(Service())
    service.join()
    for name, widget in views(service):
        for each in options.theme:
            theme.follow(THEMES[each])
            wait(0.15)
            widget.grab().save(str(options.folder / f"{name}-{each}.png"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--displays", type=int, choices=range(1, len(DISPLAYS) + 1), default=2)
    parser.add_argument("--theme", nargs="+", choices=THEMES, default=list(THEMES))
    parser.add_argument("--language", default="en", help="such as de")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    os.environ["LANGUAGE"] = options.language
    application = QApplication(["lumad-window", "-platform", "offscreen"])
    with contextlib.ExitStack() as everything:
        draw(options, everything)
