"""Rules by the windows that each monitor shows, on the real KWin."""

from rig.common import eventually
from rig.desk import MONITOR, WHITE, page
from rig.screens.window import Window
from scenes.rules import RULES, applications


def test_the_monitors_that_are_not_in_use_are_dimmed(desk):
    def lit(first, second):
        desk.settles_at(first, MONITOR, within=0.02)
        desk.settles_at(second, "DP-1", within=0.02)

    def opened(name, connector):
        window = Window(desk, name, connector)
        window.show(page(WHITE))
        return window

    desk.add_monitor("DP-1", bus=5)
    desk.begin(RULES)
    desk.set_max(200)
    opened("org.test.Editor", MONITOR)
    lit(200, 100)
    opened("org.test.Film", "DP-1")
    lit(40, 200)
    opened("org.test.Mail", MONITOR)
    eventually(lambda: desk.session.focused() == MONITOR)
    lit(40, 200)
    assert {"org.test.Editor", "org.test.Film"} <= {*applications(desk.session)}
    desktops = {"path": "/VirtualDesktopManager", "interface": "org.kde.KWin.VirtualDesktopManager"}
    desk.call("org.kde.KWin", "createDesktop", "us", 1, "empty", **desktops)
    desk.call("org.kde.KWin", "nextDesktop", path="/KWin")
    for connector in desk.devices:
        eventually(lambda connector=connector: "by rule" not in desk.status(connector)["reason"])
    desk.call("org.kde.KWin", "previousDesktop", path="/KWin")
    lit(40, 200)
    opened("org.test.Cover", "DP-1")
    lit(100, 200)
    desk.session.stop()
    where = {"path": "/Scripting", "interface": "org.kde.kwin.Scripting"}
    eventually(lambda: desk.call("org.kde.KWin", "isScriptLoaded", "s", "lumad-windows", **where) == (False,))
