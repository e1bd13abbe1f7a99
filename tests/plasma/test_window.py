"""The window and `-d focused` on the real KWin."""

import pytest

from rig.common import eventually
from rig.root import SUITES
from rig.screens import window_user
from rig.screens.window import Window

KEYS = {"Escape": 1, "Tab": 15, "Return": 28, "Left": 105, "End": 107}


@pytest.mark.parametrize("bare_desk", SUITES[:1], indirect=True)
def test_the_window_works_with_no_xwayland(desk):
    desk.add_monitor("DP-1", bus=5)
    desk.begin(window_user.CONFIG)
    window_user.uses_the_window(desk, lambda key: desk.press(KEYS[key]))
    window_user.uses_the_flyout(desk, lambda key: desk.press(KEYS[key]))


def test_focused_is_the_windows_display_and_with_no_window_the_pointers(desk):
    desk.add_monitor("DP-1", bus=5)
    desk.configure()
    desk.log_in()
    desk.session.start()
    eventually(lambda: len(desk.session.displays()) == 2)
    pointers = desk.session.focused()
    for connector in desk.devices:
        window = Window(desk, fullscreen_on=connector)
        eventually(lambda connector=connector: desk.session.focused() == connector)
        window.close()
        eventually(lambda: desk.session.focused() == pointers)
    where = {"path": "/Scripting", "interface": "org.kde.kwin.Scripting"}
    eventually(lambda: desk.call("org.kde.KWin", "isScriptLoaded", "s", "lumad-focus", **where) == (False,))
