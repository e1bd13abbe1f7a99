"""Whose session is in front: logins, logouts and switches, as logind tells of them."""

import time

import pytest
from pytest import approx

from rig.common import eventually
from rig.services.logind import SOMEONE_ELSE


def is_asleep(session, asleep=True):
    eventually(lambda: session.display()["asleep"] == asleep)


@pytest.mark.parametrize("held_open", [True, False], ids=["held open", "removed at once"])
def test_a_service_that_outlives_a_logout_serves_the_next_login(session, logind, seat, held_open):
    monitor = seat.add_monitor()
    session.start()
    logind.log_out(logind.first, held_open)
    greeter = logind.log_in(SOMEONE_ELSE)
    is_asleep(session)
    refused = session.run("lumactl", "set-max", "112", "--wait")
    assert (refused.returncode, "asleep" in refused.stderr, monitor.code) == (1, True, 50)
    logind.log_out(greeter)
    logind.log_in()
    eventually(lambda: monitor.light_nits() == approx(112))
    assert "no permission" not in session.log


def test_the_brightness_that_another_user_leaves_does_not_become_the_ceiling(session, logind, seat):
    monitor = seat.add_monitor()
    session.start()
    logind.log_in(SOMEONE_ELSE)
    is_asleep(session)
    monitor.set(code=63)
    logind.switch_to(logind.first)
    eventually(lambda: monitor.code == 50)
    session.call("Wait")
    time.sleep(3.5)  # in which a change counts as a reset at the waking
    monitor.set(code=71)  # as in its menu, which does count
    logind.suspend(True)
    logind.suspend(False)
    eventually(lambda: session.display()["max"] == approx(monitor.light_nits()) and monitor.code == 71)


def test_after_a_logout_to_the_console_the_service_sleeps(session, logind, seat):
    seat.add_monitor()
    session.start()
    logind.log_out(logind.first)
    is_asleep(session)
    assert "your session is not in front" in session.run("lumactl", "doctor").stdout


@pytest.mark.parametrize("seated", [True, False], ids=["a text console", "ssh"])
def test_an_older_session_of_the_user_does_not_count(session, logind, seat, seated):
    panel = seat.add_panel()
    logind.log_out(logind.first)
    older = logind.log_in(kind="tty", seated=seated)
    logind.log_in(kind="tty")  # as for startx
    session.start()
    for nits, code in (("300", 1000), ("64", 200)):
        session.ctl("set-max", nits, "--wait")
        assert panel.code == logind.calls[-1][1] == code
        if nits == "300":
            logind.log_out(older)


def test_the_backlight_is_set_through_each_new_session(session, logind, seat):
    panel = seat.add_panel()
    logind.log_in(kind="tty", seated=False)
    session.start()
    session.ctl("set-max", "300", "--wait")
    logind.log_out(logind.first)
    logind.log_in(kind="tty")
    session.ctl("set-max", "64")
    eventually(lambda: panel.code == logind.calls[-1][1] == 200)


def test_a_remote_session_is_not_in_front_while_someone_else_is(session, logind, seat):
    monitor = seat.add_monitor()
    logind.log_out(logind.first)
    logind.log_in(kind="tty", seated=False)
    logind.log_in(SOMEONE_ELSE)
    session.start()
    assert (session.display()["asleep"], monitor.transfers) == (True, 0)


def test_a_desktop_that_logind_does_not_know_of_is_served(session, logind, monitor):
    """As under seatd, where nobody is ever in front."""
    logind.log_out(logind.first)
    session.start()
    session.ctl("set-max", "400", "--wait")
    assert monitor.code == 100


def test_the_light_is_put_right_after_a_visit_to_the_users_own_console(session, logind, seat):
    monitor = seat.add_monitor()
    seat.start_x()
    console = logind.log_in(kind="tty")
    logind.switch_to(logind.first)
    session.start()
    logind.switch_to(console)
    time.sleep(0.5)
    monitor.do("wake", 0, True)  # a change of mode can reset it
    logind.switch_to(logind.first)
    seat.comes_to(monitor, 220)


@pytest.mark.parametrize("prod", ["a login", "Refresh"])
def test_a_new_desktop_is_taken_up_without_waiting_for_the_next_try(session, logind, seat, prod):
    monitor = seat.add_monitor()
    seat.start_x()
    session.start()
    seat.end_x()
    time.sleep(16.5)  # the tries come after 1, 2, 4, 8, 16 and 32 s
    seat.start_x(level=10)
    logind.log_in() if prod == "a login" else session.call("Refresh")
    eventually(lambda: monitor.light_nits(seat.server.white_drive()) < 148, patience_s=10)
