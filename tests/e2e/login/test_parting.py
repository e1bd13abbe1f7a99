"""The return to the ceiling before the devices go: at a logout, a shutdown and a sleep."""

import time

import pytest
from pytest import approx

from rig.common import eventually
from rig.screens.sway import Sway
from rig.services.logind import MOST_DELAY_S, SOMEONE_ELSE

PANEL_AT_CEILING = 729  # the least of 1000 codes that gives 220 cd/m², between 5 and 300
WARM = ("set-temp", "3000")


def go_down(logind, how, going=True):
    """Returns whether the service let the machine go before logind's patience ended."""
    if going:
        eventually(lambda: logind.delays(how))
    (logind.suspend if how == "sleep" else logind.shut_down)(going)
    return not logind.delays(how)


@pytest.mark.parametrize("how", ["sleep", "shutdown"])
@pytest.mark.parametrize("mode", ["zones", "saver"])
def test_a_panel_jumps_to_the_ceiling_before_the_machine_goes_down(session, logind, seat, how, mode):
    panel = seat.add_panel()
    seat.dim(panel)
    session.ctl("set-mode", mode)
    for _ in range(2):  # the lock is taken again
        eventually(lambda: panel.code < 650)
        session.call("Wait")
        logind.calls.clear()
        assert go_down(logind, how)
        assert ([code for _, code in logind.calls], panel.code) == ([PANEL_AT_CEILING], PANEL_AT_CEILING)
        seat.server.paint(20)
        time.sleep(0.7)
        assert panel.code == PANEL_AT_CEILING
        go_down(logind, how, going=False)


@pytest.mark.parametrize("how", ["sleep", "shutdown"])
def test_a_monitor_gets_the_write_that_was_reserved(session, logind, seat, how):
    monitor = seat.add_monitor(ramp=False)
    seat.dim(monitor)
    sets = len(monitor.sets)
    assert go_down(logind, how)
    assert (monitor.code, len(monitor.sets) - sets) == (50, 1)
    display = session.display()
    assert (display["max"], display["writes_today"]) == (220, 2)


@pytest.mark.parametrize("how", ["sleep", "shutdown"])
def test_a_monitor_that_the_ramp_dims_goes_to_the_ceiling_and_back_with_no_write(session, logind, seat, how):
    monitor = seat.add_monitor()
    seat.start_x(level=10)
    session.start()
    seat.comes_to(monitor, 110)
    assert go_down(logind, how)
    assert seat.server.white_drive() == [1, 1, 1]
    go_down(logind, how, going=False)
    seat.comes_to(monitor, 110)
    assert (session.display()["max"], monitor.sets) == (220, [])


def test_a_tint_costs_no_write_at_a_sleep_and_leaves_no_raised_backlight_at_a_shutdown(session, logind, seat):
    monitor = seat.add_monitor()
    seat.start_x()
    session.start()
    session.ctl(*WARM, "--wait")
    code, sets = monitor.code, len(monitor.sets)
    assert code > 60
    assert go_down(logind, "sleep")
    go_down(logind, "sleep", going=False)
    eventually(lambda: not session.display()["asleep"])
    session.call("Wait")
    assert (monitor.code, len(monitor.sets)) == (code, sets)
    assert go_down(logind, "shutdown")
    assert monitor.code == 50


def test_a_panel_that_another_program_switched_off_is_lit_for_the_next_boot(session, logind, seat):
    panel = seat.add_panel()
    session.start()
    panel.set(0)
    eventually(lambda: "another program" in session.display()["reason"])
    assert go_down(logind, "shutdown")
    assert panel.code == 500


def test_a_mute_monitor_does_not_keep_the_machine_up(session, logind, seat):
    monitor = seat.add_monitor(ramp=False)
    seat.dim(monitor)
    monitor.do("wake", 10 * MOST_DELAY_S, False)
    assert go_down(logind, "sleep")
    assert session.display()["asleep"]


def test_a_user_who_is_not_in_front_neither_writes_nor_delays(session, logind, seat):
    panel = seat.add_panel()
    seat.dim(panel)
    logind.log_in(SOMEONE_ELSE)
    eventually(lambda: session.display()["asleep"])
    code = panel.code
    assert go_down(logind, "shutdown")
    assert panel.code == code


def test_with_no_lock_nothing_is_sent_into_a_suspend(session, logind, seat):
    logind.refuses_locks = True
    monitor = seat.add_monitor(ramp=False)
    seat.dim(monitor)
    transfers = monitor.transfers
    logind.suspend(True)
    eventually(lambda: session.display()["asleep"])
    assert monitor.transfers == transfers


def test_only_the_service_delays_the_machine_and_only_while_it_runs(session, logind, seat):
    seat.add_panel()
    session.start()
    eventually(lambda: logind.delays("sleep") and logind.delays("shutdown"))
    session.stop()
    session.run("lumad", "--restore")
    assert logind.locks_taken == 1 and not logind.delays("sleep")


@pytest.mark.parametrize("commands", [[], [WARM]], ids=["plain", "tinted"])
def test_a_panel_jumps_to_the_ceiling_when_x_goes(logind, seat, commands):
    panel = seat.add_panel()
    seat.dim(panel, *commands)
    logind.calls.clear()
    seat.end_x()
    eventually(lambda: panel.code == PANEL_AT_CEILING)
    time.sleep(0.7)
    assert [code for _, code in logind.calls] == [PANEL_AT_CEILING]


def test_a_monitor_gets_one_write_when_x_goes(session, seat):
    monitor = seat.add_monitor(ramp=False)
    seat.dim(monitor)
    session.ctl("set-max", "221", "--wait")  # between two codes
    sets = len(monitor.sets)
    seat.end_x()
    eventually(lambda: monitor.light_nits() == approx(221, abs=3.6))
    session.call("Wait")
    assert len(monitor.sets) - sets == 1


def test_a_panel_jumps_to_the_ceiling_when_sway_exits(session, logind, seat, closing):
    panel, sway = seat.add_panel(), closing(Sway())
    sway.serve(session)
    session.start()
    session.ctl("set-max", "220", "--wait")
    sway.paint(10)
    eventually(lambda: panel.light_nits() == approx(110, abs=0.3))
    logind.calls.clear()
    sway.stop()
    eventually(lambda: panel.code == PANEL_AT_CEILING)
    assert [code for _, code in logind.calls] == [PANEL_AT_CEILING]
    session.ctl("set-max", "50", "--wait")
    assert len(logind.calls) > 3  # a command fades again
