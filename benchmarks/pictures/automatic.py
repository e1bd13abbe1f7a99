"""Draws the window's automatic things into the folder that is named. The desk and the room are simulated."""

import contextlib
import os
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from lumactl.gui.pages.automatic import AutomaticPage
from lumactl.gui.service import Service
from lumactl.gui.window import Window
from rig.hardware.devices import Devices
from rig.screens.row import Row
from rig.session import Session

CONFIG = """
schedule = [{at = "sunset+2h", max = 70}, {at = "07:00", max = "auto"}]
rule = [{fullscreen = true, display = "showing", steady = true, dim = 1}]
ambient = {sensor = "~/lux", time_constant = 0.1}
"""
CORRECTIONS = ((20, 250, "-18"), (20, 20, "+15"), (800, 250, "-15"), (800, 20, "+40"), (150, 250, ""))


def draw(folder, stack):
    def closing(thing):
        return stack.enter_context(contextlib.closing(thing))

    home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lumad-")))
    session = closing(Session(home, closing(Devices())))
    row = closing(Row(session))
    row.add("DP-1", "Studio 27")
    row.configure(CONFIG)
    session.use_default_mode()
    # A zone where it is about noon, so that the schedule is not in force.
    zones = {
        "Europe/London": 0,
        "Asia/Kolkata": 5,
        "Asia/Tokyo": 9,
        "America/Chicago": -6,
        "Pacific/Honolulu": -10,
    }
    zone = min(zones, key=lambda name: abs((time.gmtime().tm_hour + zones[name]) % 24 - 13))
    session.environment["TZ"] = os.environ["TZ"] = zone
    time.tzset()
    (home / "lux").write_text("20\n")
    session.start()
    session.ctl("set-night", "on")
    for lux, level, step in CORRECTIONS:
        (home / "lux").write_text(f"{lux}\n")
        row.paint("DP-1", level)
        time.sleep(3)  # for the next reading
        if step:
            session.ctl("set-max", step, "--wait")
    (session.state_folder / "window-has-asked").touch()
    os.environ.update(
        DBUS_SESSION_BUS_ADDRESS=session.bus.address, XDG_STATE_HOME=str(session.state_folder.parent)
    )
    service = closing(Service())
    service.join()
    window = Window(service)
    window.resize(900, 520)
    window.show()
    window.tabs.setCurrentWidget(page := window.findChild(AutomaticPage))
    for number, name in enumerate(("automatic", "modes", "schedule", "rules")):
        page.sections.setCurrentIndex(number)
        QTest.qWait(1000)
        window.grab().save(str(folder / f"window-{name}.png"))


if __name__ == "__main__":
    application = QApplication(["lumad-window", "-platform", "offscreen"])
    with contextlib.ExitStack() as everything:
        draw(Path(sys.argv[1]), everything)
