"""Sharing a monitor with the real ddcutil, and a ramp with calibrations and the real redshift."""

import signal
import time

import numpy as np
import pytest
from pytest import approx

from rig.common import end, eventually
from rig.screens.xserver import Recorder

LEVELS = np.linspace(0, 1, 256)
PLAIN = np.tile(np.rint(65535 * LEVELS).astype(int), (3, 1))
KEPT = 0.2126 + 0.7152 * 0.97**2.2 + 0.0722 * 0.9**2.2  # of white, by that calibration


def calibration(drive=LEVELS):
    return np.rint(65535 * np.array([drive**1.1, 0.97 * drive, 0.9 * drive**0.95])).astype(int)


def test_ddcutil_s_change_is_read_before_a_relative_write(session, monitor):
    session.start()
    assert session.run("ddcutil", "--bus", "4", "setvcp", "10", "80").returncode == 0
    session.ctl("set-max", "+36", "--wait")
    assert (monitor.code, session.display()["max"]) == (90, 364)


@pytest.mark.usefixtures("no_ramp")
def test_the_menu_s_change_is_read_before_an_automatic_write(session, monitor, xvfb, light):
    session.start()
    monitor.set(code=80)
    time.sleep(0.3)
    xvfb.paint(10)
    eventually(lambda: light() == approx(162.4, rel=0.005))  # the code that is nearest to half of 328
    display = session.display()
    assert (display["max"], display["writes_today"], monitor.sets) == (328, 1, [[0x10, 34]])


def test_a_calibration_loaded_later_comes_under_ours_and_is_what_we_leave(session, xvfb):
    session.start()
    session.ctl("set-max", "150", "--wait")
    xvfb.load_ramp(calibration())
    eventually(lambda: xvfb.ramp() == approx(calibration(LEVELS * (0.5 / KEPT) ** (1 / 2.2)), abs=10))
    session.stop()
    assert np.array_equal(xvfb.ramp(), calibration())


@pytest.mark.parametrize("before_the_stop", [True, False])
def test_a_calibration_that_we_have_not_yet_seen_is_never_overwritten(session, xvfb, before_the_stop):
    session.start()
    session.ctl("set-max", "150", "--wait")
    xvfb.load_ramp(calibration())
    if not before_the_stop:
        session.ctl("set-max", "75", "--wait")
        assert xvfb.ramp() == approx(calibration(LEVELS * (0.25 / KEPT) ** (1 / 2.2)), abs=10)
    session.stop()
    assert np.array_equal(xvfb.ramp(), calibration())


def test_redshift_gets_the_ramp_with_no_war_and_we_get_it_back(session, monitor, xvfb, light):
    linear = np.tile(np.rint(65535 * LEVELS).astype(int), (3, 1))
    xvfb.load_ramp(linear)
    session.start()
    session.ctl("set-max", "300", "--wait")
    redshift = session.spawn("redshift", "-m", "randr", "-l", "0:0", "-t", "3000:3000", "-r")
    eventually(lambda: session.display()["ramp"] == "none", patience_s=40)
    assert "another program keeps rewriting it" in session.ctl("status").stdout
    assert "redshift is running" in session.run("lumactl", "doctor").stdout
    theirs = xvfb.ramp()
    with Recorder(xvfb) as seen:
        session.ctl("set-max", "130", "--wait")
        for _ in range(30):
            time.sleep(0.2)
            assert np.array_equal(xvfb.ramp(), theirs)
    assert monitor.code == 25
    assert len(seen.load_times_ms) <= 3  # redshift's own, 5 s apart
    end(redshift)  # it puts back what it found, which is a table of ours
    session.ctl("set-max", "20")
    eventually(lambda: light() == approx(20, rel=0.005))
    session.stop()
    assert np.array_equal(xvfb.ramp(), linear)


def test_our_dimming_is_taken_out_of_a_table_that_redshift_built_on_ours(session, xvfb):
    xvfb.load_ramp(np.tile(np.rint(65535 * LEVELS).astype(int), (3, 1)))
    session.start()
    session.ctl("set-max", "75", "--wait")
    session.run("redshift", "-m", "randr", "-O", "6000")
    session.ctl("set-max", "300", "--wait")
    red, green, blue = xvfb.white_drive()
    assert (red, green > blue > 0.9) == (approx(1, abs=1e-3), True)


def test_a_table_of_ours_that_a_rival_puts_back_after_we_have_gone_is_still_restored(session, xvfb):
    xvfb.load_ramp(calibration())
    session.start()
    session.ctl("set-max", "75", "--wait")
    ours = xvfb.ramp()
    xvfb.load_ramp(np.rint(ours * [[1], [0.9], [0.8]]).astype(int))
    session.stop()
    assert xvfb.white_drive() == approx([1, 0.97 * 0.9, 0.9 * 0.8], abs=1e-3)
    xvfb.load_ramp(ours)
    session.run("lumad", "--restore")
    assert np.array_equal(xvfb.ramp(), calibration())


@pytest.mark.parametrize(
    ("options", "copied"),
    [(["-P", "-t", "1000:1000"], False), (["-P", "-b", "0.6:0.6"], False), (["-b", "0.6:0.6"], True)],
    ids=str,
)
def test_status_says_that_redshift_copied_our_dimming_only_if_it_did(session, monitor, xvfb, options, copied):
    """`-P` makes redshift start from a plain table, and not from the one that it finds."""
    xvfb.load_ramp(PLAIN)
    session.start()
    session.ctl("set-max", "20", "--wait")  # under the monitor's least, so the ramp dims
    ours = xvfb.white_drive()[0]
    command = ("redshift", "-m", "randr", "-l", "0:0", "-t", "3000:3000", "-r", *options)
    session.spawn(*command)
    eventually(lambda: session.display()["ramp"] == "none", patience_s=40)
    brightness = 0.6 if "-b" in options else 1
    assert xvfb.white_drive()[0] == approx(brightness * ours**copied, abs=0.005)
    assert ("copied our dimming" in session.ctl("status").stdout) == copied
    session.stop()
    assert xvfb.white_drive()[0] == approx(brightness, abs=0.005)


@pytest.mark.parametrize("baseline", [PLAIN, calibration()], ids=["plain", "calibrated"])
def test_the_ceiling_and_black_hold_on_both_sides_of_an_inverter(session, monitor, xvfb, baseline):
    """`xcalib -i -a` and xrandr-invert-colors both read the table, and load it back to front."""

    def ends_nits():
        return [monitor.light_nits((xvfb.ramp()[:, level] / 65535).tolist()) for level in (0, -1)]

    xvfb.load_ramp(baseline)
    xvfb.paint(255)
    session.start()
    session.ctl("set-temp", "3400")
    session.ctl("set-max", "150", "--wait")
    black, white = ends_nits()
    for ends in ([white, black], [black, white]) * 3:
        xvfb.load_ramp(xvfb.ramp()[:, ::-1])
        session.ctl("set-max", "100", "--wait")
        assert ends_nits() == approx(np.array(ends) * 100 / 150, rel=0.01, abs=0.1)
        session.ctl("set-max", "150", "--wait")
        assert ends_nits() == approx(ends, rel=0.01, abs=0.1)
    assert session.display()["problems"] == []
    session.stop()
    assert np.array_equal(xvfb.ramp(), baseline)


@pytest.mark.parametrize("inverted", ["before the start", "before the stop", "before a crash", "after it"])
def test_an_inversion_outlives_the_service_and_can_then_be_undone(session, monitor, xvfb, inverted):
    def invert_if(moment):
        if moment == inverted:
            xvfb.load_ramp(xvfb.ramp()[:, ::-1])

    xvfb.load_ramp(calibration())
    invert_if("before the start")
    session.start()
    invert_if("before a crash")
    session.ctl("set-max", "20", "--wait")
    invert_if("before the stop")
    assert monitor.light_nits([xvfb.ramp()[1].max() / 65535 / 0.97] * 3) == approx(20 / KEPT, rel=0.01)
    session.stop(signal.SIGTERM if "the st" in inverted else signal.SIGKILL)
    invert_if("after it")
    session.run("lumad", "--restore")
    assert np.array_equal(xvfb.ramp()[:, ::-1], calibration())
