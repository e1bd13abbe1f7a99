"""The light under real desk work on X11."""

from rig.desk import SIZE
from rig.screens.xserver import Recorder, XServer
from scenes import live


def test_another_window_is_one_move_and_scrolling_only_creeps(session, closing, monitor):
    server = closing(XServer(["Xvfb", "-screen", "0", "{}x{}x24".format(*SIZE)]))
    server.paint(255)
    session.use(server)
    session.start()

    def light():
        return monitor.light_nits(server.white_drive())

    with Recorder(server) as seen:
        live.is_calm(live.Screen(session, monitor, server.show, light, lambda: seen.white_drives))
