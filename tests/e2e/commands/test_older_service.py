"""The installed clients, beside a service that has run since before an upgrade."""

import re

import pytest

from rig.services.older import ADVICE, start_as_version
from rig.services.tray import Tray


@pytest.fixture
def older(session, monitor):
    start_as_version(session, "0.1.0")


@pytest.mark.parametrize("words", ["status", "watch", "set-max 100", "reload", "calibrate undo"])
def test_a_command_asks_for_a_restart_and_changes_nothing(session, monitor, older, words):
    code, result = monitor.code, session.run("lumactl", *words.split())
    assert (result.returncode, result.stdout, result.stderr) == (1, "", f"lumactl: {ADVICE}\n")
    session.call("Wait")
    assert monitor.code == code


def test_a_report_names_the_fault_and_has_no_event_and_no_code(session, older):
    assert session.run("lumactl", "doctor", "--report", "report.txt").returncode == 1
    report = (session.folder / "report.txt").read_text()
    assert re.search(f"FAULT +service +{re.escape(ADVICE)}", report)
    assert report.endswith(f"its effects ==\nthe service gives none: {ADVICE}\n")
    assert "): … of 100" in report


def test_the_tray_asks_for_a_restart_and_serves_again_after_it(session, older):
    tray = Tray(session)
    tray.menu("Run lumactl install to restart it")
    session.stop()
    session.start()
    tray.menu("Brightness")


def test_a_newer_service_is_served(session, monitor):
    start_as_version(session, "0.100.0")
    session.ctl("set-max", "100")
