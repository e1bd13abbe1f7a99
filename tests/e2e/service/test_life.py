"""Starts, stops and crashes of the installed service."""

import json
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from rig.common import CHECKOUT, eventually
from rig.session import BIN, NAME

LEVELS = np.linspace(0, 1, 256)
CALIBRATION = np.rint(65535 * np.array([LEVELS, 0.98 * LEVELS**1.05, 0.95 * LEVELS])).astype(int)
CODE = 76  # the first that gives 300 cd/m² through that calibration, which leaves 96 % of white


@pytest.fixture
def dimmed(session, monitor, xvfb):
    """A running service that holds both controls away from their rest, over a calibration."""
    xvfb.load_ramp(CALIBRATION)
    xvfb.paint(20)
    session.start()
    session.ctl("set-max", "300")
    session.ctl("set-temp", "3500", "--wait")
    assert monitor.code > CODE  # for the tint
    assert not np.array_equal(xvfb.ramp(), CALIBRATION)


@pytest.mark.usefixtures("dimmed")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_leaves_the_baseline_and_the_ceiling(session, monitor, xvfb, number):
    assert session.stop(number) == 0
    assert np.array_equal(xvfb.ramp(), CALIBRATION)
    assert monitor.code == CODE
    transfers = monitor.transfers
    assert session.run("lumad", "--restore").returncode == 0
    assert monitor.transfers == transfers


@pytest.mark.usefixtures("dimmed")
def test_restore_undoes_a_crash_with_no_bus_and_a_broken_config(session, monitor, xvfb):
    session.stop(signal.SIGKILL)
    session.configure("not = = toml")
    session.environment["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={session.folder}/nothing"
    assert session.run("lumad", "--restore").returncode == 0
    assert np.array_equal(xvfb.ramp(), CALIBRATION)
    assert monitor.code == CODE


@pytest.mark.usefixtures("dimmed")
def test_three_crashes_in_a_row_leave_the_screen_no_darker(session, monitor, xvfb):
    ramp, code = xvfb.ramp(), monitor.code
    for _ in range(3):
        session.stop(signal.SIGKILL)
        session.start()
        assert (xvfb.ramp().tolist(), monitor.code) == (ramp.tolist(), code)
    session.stop()
    assert (xvfb.ramp().tolist(), monitor.code) == (CALIBRATION.tolist(), CODE)


@pytest.mark.usefixtures("no_ramp")
@pytest.mark.parametrize("end", [signal.SIGTERM, signal.SIGKILL])
def test_a_lowered_backlight_never_becomes_the_ceiling_and_is_raised_at_the_end(session, monitor, xvfb, end):
    xvfb.paint(20)
    session.start()
    for _ in range(2):
        session.stop(signal.SIGKILL)
        session.start()
        assert (monitor.code, session.display()["max"]) == (19, 220)
    session.stop(end)
    if end == signal.SIGKILL:
        session.run("lumad", "--restore")
    assert monitor.code == 50


@pytest.mark.usefixtures("dimmed")
def test_a_crash_that_loses_the_state_too_never_makes_our_ramp_the_baseline(session, xvfb):
    session.stop(signal.SIGKILL)
    shutil.rmtree(session.state_folder)
    session.run("lumad", "--restore")
    assert xvfb.white_drive() == [1, 1, 1]


@pytest.mark.usefixtures("dimmed")
def test_a_calibration_loaded_after_a_crash_is_left_alone(session, xvfb):
    session.stop(signal.SIGKILL)
    xvfb.load_ramp(CALIBRATION[::-1])
    session.run("lumad", "--restore")
    assert np.array_equal(xvfb.ramp(), CALIBRATION[::-1])


@pytest.mark.usefixtures("dimmed")
def test_a_second_lumad_and_a_restore_touch_nothing(session, monitor, xvfb):
    session.call("Wait")
    ramp, sets = xvfb.ramp(), monitor.sets
    second = session.run("lumad")
    assert (second.returncode, second.stderr.count("\n")) == (1, 1)
    assert "another lumad is running" in second.stderr
    assert "nothing to restore" in session.run("lumad", "--restore").stderr
    assert (xvfb.ramp().tolist(), monitor.sets) == (ramp.tolist(), sets)


@pytest.mark.usefixtures("dimmed")
def test_losing_the_bus_ends_in_a_clean_restore(session, monitor, xvfb):
    session.bus.process.terminate()
    assert session.service.wait(20) == 0
    assert (xvfb.ramp().tolist(), monitor.code) == (CALIBRATION.tolist(), CODE)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_restart_brings_the_choices_back(session, light, number):
    session.start()
    for command in (
        ("set-max", "120"),
        ("set-temp", "5000"),
        ("set-mode", "fixed"),
        ("pause", "1h", "--wait"),
    ):
        session.ctl(*command)
    session.stop(number)
    session.start()
    display = session.display()
    assert [display[key] for key in ("max", "temperature", "mode", "paused")] == [120, 5000, "fixed", True]
    assert light() == approx(120, rel=0.02)


def test_an_unreadable_state_file_is_set_aside_and_reported(session, light):
    session.state_folder.mkdir(parents=True)
    (session.state_folder / "choices.json").write_text('{"format": 1, "rec')
    session.start()
    session.ctl("set-max", "300", "--wait")
    assert light() == approx(300, rel=0.005)
    assert (session.state_folder / "choices.json.unreadable-1").read_text() == '{"format": 1, "rec'
    assert "choices.json cannot be read" in session.ctl("status").stdout


def test_a_bad_config_is_one_line_and_touches_nothing(session, monitor):
    session.configure("[zones]\nlevles = [0.5, 0.75, 1.0]\n")
    result = session.run("lumad")
    assert (result.returncode, result.stderr.count("\n"), monitor.transfers) == (2, 1, 0)
    for part in (str(session.config_path), "levles", "zones.levels"):
        assert part in result.stderr


def test_a_config_saved_by_notepad_works(session, monitor):
    text = 'mode = "fixed"\r\n# cd/m²\r\n[display."HDMI-A-1"]\r\nmax_luminance = 350\r\n'
    (session.folder / "other.toml").write_bytes(text.encode("utf-16"))
    session.start("--config", "other.toml")
    display = session.display()
    assert (display["mode"], display["range"][1]) == ("fixed", 350)


def test_with_no_session_bus_it_says_what_to_do(session):
    session.environment["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={session.folder}/nothing"
    result = session.run("lumad")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "dbus-run-session" in result.stderr


def test_the_bus_starts_the_service_on_the_first_call(session, monitor):
    (session.folder / ".local/bin").mkdir(parents=True)
    (session.folder / ".local/bin/lumad").symlink_to(BIN / "lumad")
    shutil.copy(CHECKOUT / "systemd" / f"{NAME}.service", session.bus.services)
    session.ctl("set-max", "400", "--wait")
    assert monitor.code == 100
    session.bus.process.terminate()  # which ends the service that it started
    path = session.state_folder / "backlights.json"
    eventually(
        lambda: [each["rest_code"] for each in json.loads(path.read_text())["records"].values()] == [None]
    )


@pytest.mark.usefixtures("dimmed")
def test_the_service_does_without_openssl(session):
    """It would take 4 MiB."""
    mapped = Path(f"/proc/{session.service.pid}/maps").read_text()
    assert [name for name in ("numpy", "/_ssl.", "/_hashlib.") if name in mapped] == ["numpy"]
