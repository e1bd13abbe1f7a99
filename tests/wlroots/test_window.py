"""The window and `-d focused` on the real wlroots compositors."""

import time

import pytest

from rig.common import eventually
from rig.root import SUITES
from rig.screens import window_user
from rig.screens.idle_watch import IdleWatch
from rig.screens.window import Window
from rig.screens.wlroots import Sway


@pytest.mark.parametrize("sway", [(Sway, SUITES[0])], indirect=True, ids=SUITES[:1])
def test_the_window_works_on_sway_with_no_xwayland_and_keeps_a_patch_from_blanking(sway, closing):
    sway.add_monitor()
    sway.add_monitor("DP-1", bus=5)
    sway.configure(window_user.CONFIG)
    sway.log_in()
    sway.session.start()
    sway.start("wtype", "-s", "600000")  # a keyboard that stays, or no window would keep the focus
    idle = closing(IdleWatch(sway.session))
    eventually(idle.would_blank)

    def stays_lit():
        idle.would_blank()
        time.sleep(1.5)
        assert not idle.would_blank()

    window_user.uses_the_window(
        sway, lambda key: sway.run("wtype", "-s", "150", "-k", key) or None, stays_lit
    )
    eventually(idle.would_blank)
    window_user.uses_the_flyout(sway, lambda key: sway.run("wtype", "-s", "150", "-k", key) or None)


def test_focused_is_the_windows_display_and_with_no_window_is_still_one(desk):
    desk.add_monitor()
    desk.add_monitor("DP-1", bus=5)
    desk.configure()
    desk.log_in()
    desk.session.start()
    eventually(lambda: desk.session.focused() in desk.devices)
    for connector in desk.devices:
        window = Window(desk, fullscreen_on=connector)
        if desk.program == "sway":  # which leaves the focus where it is
            desk.run("swaymsg", "focus", "output", connector)
        eventually(lambda connector=connector: desk.session.focused() == connector)
        window.close()
