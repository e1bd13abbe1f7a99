"""A user of the default mode at a real desktop, with a laptop and a monitor."""

from pytest import approx

from rig.common import eventually
from rig.desk import DARK, MONITOR, PANEL, WHITE, page


def keys_move_the_desk_and_are_learnt(desk, press_down, slider_is_at=lambda share: True):
    """The laptop starts at 200 cd/m² and the monitor at 100. `press_down` takes off 20, or what it gives."""

    def show(level):
        for window in desk.pages.values():
            window.show(page(level))

    show(DARK)
    desk.set_max(200)
    desk.session.ctl("set-max", "100", "-d", MONITOR, "--wait")
    desk.is_true(200, PANEL)
    show(WHITE)
    desk.is_true(160, PANEL)
    desk.is_true(80, MONITOR)
    eventually(lambda: slider_is_at(0.4))
    nits = 160
    while nits > 105:
        nits -= press_down() or 20
        desk.is_true(nits, PANEL, within=0.03)
        desk.settles_at(nits / 2, MONITOR, within=0.03)
    desk.settles_at(nits / 2, MONITOR, within=0.03, for_s=1.5)
    show(DARK)
    eventually(lambda: desk.light(PANEL) > 1.2 * nits)
    eventually(lambda: desk.light(PANEL) == approx(2 * desk.light(MONITOR), rel=0.05))
    show(WHITE)
    desk.is_true(nits, PANEL, within=0.03)
    desk.is_true(nits / 2, MONITOR, within=0.03)
