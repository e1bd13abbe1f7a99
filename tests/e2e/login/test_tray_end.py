"""The tray ends with its login, which it would else hold open. The session bus stays meanwhile."""

import time

from rig.common import PATIENCE_S
from rig.screens.sway import Sway
from rig.services.logind import SOMEONE_ELSE
from rig.services.tray import Tray


def started(session):
    tray = Tray(session)
    tray.menu("Quit")
    time.sleep(1)
    return tray


def ends_in_silence(session, tray):
    assert (tray.process.wait(PATIENCE_S), session.log) == (0, "")


def test_it_ends_with_the_x_server(session, seat):
    seat.start_x()
    tray = started(session)
    seat.server.run("setxkbmap", "de")  # which sends every client an event
    time.sleep(0.5)
    assert tray.process.poll() is None
    seat.end_x()
    ends_in_silence(session, tray)


def test_it_ends_with_the_compositor(session, closing):
    sway = closing(Sway())
    sway.serve(session)
    tray = started(session)
    assert tray.process.poll() is None
    sway.stop()
    ends_in_silence(session, tray)


def test_it_outlasts_a_switch_of_user_and_ends_when_its_session_closes(session, logind):
    tray = started(session)
    other = logind.log_in(SOMEONE_ELSE)
    logind.log_out(other)
    logind.switch_to(logind.first)
    time.sleep(0.5)
    assert tray.process.poll() is None
    logind.log_out(logind.first, held_open=True)
    logind.log_in(SOMEONE_ELSE)
    ends_in_silence(session, tray)


def test_a_display_that_was_never_there_does_not_end_it(session):
    session.environment |= {"DISPLAY": ":999", "WAYLAND_DISPLAY": "wayland-9"}
    assert started(session).process.poll() is None
