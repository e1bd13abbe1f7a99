"""Rules by the windows that each monitor shows, on the real wlroots compositors."""

from rig.desk import MONITOR, WHITE, page
from rig.screens.window import Window
from scenes.rules import RULES


def test_the_monitors_beside_a_film_are_dimmed(desk):
    desk.add_monitor()
    desk.add_monitor("DP-1", bus=5)
    desk.begin(RULES)
    desk.set_max(200)
    film = Window(desk, "org.test.Film", "DP-1")
    film.show(page(WHITE))
    desk.settles_at(40, MONITOR, within=0.02)
    Window(desk, "org.test.Editor", MONITOR).show(page(WHITE))
    desk.settles_at(40, MONITOR, within=0.02, for_s=0.5)
    desk.settles_at(200, "DP-1", within=0.02)
    film.close()
    desk.settles_at(200, MONITOR, within=0.02)
    desk.settles_at(100, "DP-1", within=0.02)
