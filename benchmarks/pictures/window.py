"""Draws the manual's pictures of the window into the folder that is named. The displays are simulated."""

import contextlib
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication
from skimage.data import rocket

from lumactl.gui import theme
from lumactl.gui.service import Service
from lumactl.gui.window import Window
from rig.hardware.devices import Devices
from rig.screens.row import Row
from rig.session import Session

DARK = 1  # the portal's number for it


def wait(seconds):
    end_s = time.monotonic() + seconds
    while time.monotonic() < end_s:
        QApplication.processEvents()
        time.sleep(0.01)


def show_photograph(row, brightness):
    for y, line in enumerate(rocket()[::8, ::8] * brightness):
        for x, colour in enumerate(np.minimum(line, 255)):
            row.server.paint(colour, (8 * x, 9 * y, 8, 9))


def draw(folder, stack):
    home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lumad-")))
    session = stack.enter_context(
        contextlib.closing(Session(home, stack.enter_context(contextlib.closing(Devices()))))
    )
    row = stack.enter_context(contextlib.closing(Row(session)))
    row.add("DP-1", "Studio 27")
    row.add("eDP-1", "Laptop 14")
    session.start()
    session.ctl("set-max", "200", "--wait")
    session.ctl("set-temp", "5500", "--wait")
    (session.state_folder / "window-has-asked").touch()
    os.environ.update(
        DBUS_SESSION_BUS_ADDRESS=session.bus.address, XDG_STATE_HOME=str(session.state_folder.parent)
    )
    service = stack.enter_context(contextlib.closing(Service()))
    service.join()
    window = Window(service)
    window.resize(860, 450)
    window.show()
    row.paint("DP-1", 20)
    wait(2)
    next(iter(window.tabs.widget(0).cards.values())).stops[5].click()  # its input and volume
    wait(3)
    window.grab().save(str(folder / "window.png"))
    theme.follow(DARK)
    window.resize(860, 520)
    window.tabs.setCurrentIndex(1)
    session.ctl("set-mode", "comfort")
    for level in (255, 20, 180, 255, 20):
        row.paint("DP-1", level)
        wait(11)
    show_photograph(row, 1.7)
    wait(6)
    window.grab().save(str(folder / "window-modes.png"))


if __name__ == "__main__":
    application = QApplication(["lumad-window", "-platform", "offscreen"])
    with contextlib.ExitStack() as everything:
        draw(Path(sys.argv[1]), everything)
