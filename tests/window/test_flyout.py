"""The flyout: from the real tray in Xfce's real panel, with real clicks, and its place on other desks."""

import subprocess
from pathlib import Path

import pytest
from jeepney import message_bus
from PySide6.QtCore import QPoint, QRect, QSize
from pytest import approx

from lumactl.gui.panel import placing
from rig.common import eventually
from rig.screens.xfce import XfcePanel
from rig.screens.xserver import XServer
from rig.services.tray import Tray

FLYOUT, ICON_YELLOW = "org.lumad.Flyout1", (0xFF, 0xC9, 0x4D)


def test_a_click_opens_it_over_a_bottom_panel_at_twice_the_scale_and_each_way_closes_it(
    session, monitor, closing
):
    server = closing(XServer(["Xvfb", "-screen", "0", "2000x1400x24"]))
    server.start("openbox")
    session.start()
    session.use(server)
    session.environment["QT_SCALE_FACTOR"] = "2"
    tray, panel = Tray(session), XfcePanel(session, server, bottom=True, scale=2)

    def in_front():
        try:
            lines = server.run("xdotool", "getactivewindow", "getwindowname", "getwindowgeometry", "--shell")
        except subprocess.CalledProcessError:
            return None
        name, *facts = lines.splitlines()
        return name.startswith("Brightness") and {
            key: int(n) for key, n in (each.split("=") for each in facts)
        }

    def click():
        server.run("xdotool", "mousemove", "32", "1368", "sleep", "0.5", "click", "1")

    try:
        panel.start()
        eventually(lambda: panel.shows(ICON_YELLOW, top=1336, size=64), 60)
        click()
        place = eventually(in_front)
        assert 0 <= place["X"] < 64 and 1290 < place["Y"] + place["HEIGHT"] <= 1336 and place["WIDTH"] > 700
        eventually(lambda: server.run("xdotool", "key", "End") == "" and monitor.light_nits() == approx(400))
        for close in (click, lambda: server.run("xdotool", "key", "Escape")):
            close()
            eventually(lambda: not in_front())
            click()
            eventually(in_front)
        (pid,) = session.bus.connection.send_and_get_reply(
            message_bus.GetConnectionUnixProcessID(FLYOUT)
        ).body
        assert "numpy" not in Path(f"/proc/{pid}/maps").read_text()
        server.start("xterm")  # which takes the focus
        eventually(lambda: not session.bus.has_owner(FLYOUT), 40)
        assert "libQt" not in Path(f"/proc/{tray.process.pid}/maps").read_text()
    finally:
        panel.close()


@pytest.mark.parametrize("told", [True, False], ids=["the desktop tells of the panel", "it does not"])
@pytest.mark.parametrize(
    "panel", [(0, 0, 1366, 40), (0, 728, 1366, 40), (0, 0, 40, 768), (1326, 0, 40, 768)], ids=str
)
@pytest.mark.parametrize("height", [500, 5000])
def test_it_is_beside_the_icon_and_clear_of_the_panel_on_each_edge_of_a_second_screen(panel, told, height):
    screen, (x, y, wide, high) = QRect(1920, 100, 1366, 768), panel
    bar = QRect(1920 + x, 100 + y, wide, high)
    flat = wide > high
    free = screen.adjusted(*(40 * each for each in (not flat and not x, flat and not y, -bool(x), -bool(y))))
    click = bar.bottomRight() - (QPoint(100, 20) if flat else QPoint(20, 100))
    where = placing.beside(click, QSize(400, height), placing.room(click, screen, free if told else screen))
    assert screen.contains(where) and not where.intersects(bar)
    assert where.adjusted(-40, -40, 40, 40).contains(click)
