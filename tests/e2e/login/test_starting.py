"""A command that has to start the service, on a bus that leaves that to systemd."""

import pytest

from rig.services.tray import Tray
from rig.services.user_manager import UserManager

BAD = "max = banana\n"


@pytest.fixture
def manager(session, closing):
    return closing(UserManager(session))


def test_a_bad_config_is_named_by_every_command_and_mending_it_is_enough(session, manager, monitor):
    good = session.config_path.read_text()
    session.configure(BAD)
    line = session.run("lumad").stderr.removeprefix("lumad: ")
    assert str(session.config_path) in line
    commands = (
        "status",
        "set-max 300",
        "set-mode fixed",
        "pause",
        "reload",
        "watch",
        "preset",
        "status --json",
    )
    for command in commands:  # which are more than systemd's limit of starts
        result = session.run("lumactl", *command.split())
        assert (result.returncode, result.stderr.count("\n")) == (3, 1), result.stderr
        assert result.stderr.endswith(line)
    session.configure(good)
    session.ctl("set-max", "400", "--wait")
    assert monitor.code == 100


def test_a_bad_config_is_named_where_nothing_would_start_the_service(session):
    session.configure(BAD)
    result = session.run("lumactl", "status")
    assert (result.returncode, str(session.config_path) in result.stderr) == (3, True)


def test_a_bad_config_is_named_even_if_the_start_never_ends(session, manager):
    manager.command = ["sleep", "600"]
    session.configure(BAD)
    assert str(session.config_path) in session.run("lumactl", "status").stderr


def test_any_other_failure_to_start_is_one_line(session, manager):
    manager.command = ["false"]
    result = session.run("lumactl", "status")
    assert (result.returncode, result.stderr.count("\n")) == (3, 1)
    assert "did not start: run `lumactl doctor`" in result.stderr


def test_a_running_service_serves_commands_whatever_becomes_of_the_config(session, manager, monitor):
    session.ctl("status")
    session.configure(BAD)
    session.ctl("set-max", "400", "--wait")
    assert monitor.code == 100


def test_the_tray_says_why_the_service_did_not_start(session, manager, monitor):
    good = session.config_path.read_text()
    session.configure(BAD)
    tray = Tray(session)
    tray.click("Start lumad")
    tray.menu("It did not start")
    assert f"did not start: {session.config_path}" in session.log
    session.configure(good)
    tray.click("Start lumad")
    tray.menu("Brightness: 220")
