"""How install, uninstall and the autostart entry start and stop the service."""

import re
from pathlib import Path

import pytest
from jeepney import HeaderFields, MatchRule, message_bus
from jeepney.bus_messages import Monitoring
from jeepney.io.blocking import open_dbus_connection

from rig.common import PATIENCE_S, eventually
from rig.session import NAME, PATH

_LAUNCH = (
    "import sys; from gi.repository import Gio; Gio.DesktopAppInfo.new_from_filename(sys.argv[1]).launch()"
)


@pytest.mark.parametrize("name", ["a b é", "100%h", "$HOME ${x}", 'it\'s "so" `a` \\n', "a=b;#"])
def test_each_reader_finds_the_programs_whatever_their_path(user, name):
    user.let_the_bus_activate()
    lumactl, programs = user.as_pipx(name), user.home / name / "bin"
    assert "D-Bus has started" in user.run(lumactl, "install")
    assert f"{programs}/lumad" in user.run("cat", f"/proc/{user.service_pid()}/cmdline")

    assert "lumad" not in user.run("systemd-analyze", "--user", "verify", user.unit)
    assert user.run("sh", "-c", f"{user.unit_command('ExecStart')} --version").startswith("lumad ")
    assert user.run("sh", "-c", user.unit_command("ExecStopPost")) == ""

    assert user.run("desktop-file-validate", *user.home.glob(".config/autostart/*")) == ""
    user.close()
    user.run("/usr/bin/python3", "-c", _LAUNCH, user.config / "autostart/lumad.desktop")
    eventually(lambda: user.service_pid() is not None)
    user.program(programs / "lumactl", 'echo "started $*"')
    tray = user.data / "applications/lumad-tray.desktop"
    assert "started tray" in user.run("/usr/bin/python3", "-c", _LAUNCH, tray)


def test_any_command_starts_the_service_until_it_is_uninstalled(user):
    user.let_the_bus_activate()
    user.run("lumactl", "install")
    user.close()
    user.run("lumactl", "status")
    user.run("lumactl", "uninstall")
    assert user.service_pid() is None
    assert user.session.run("lumactl", "status").returncode == 3


def test_a_manager_starts_it_and_a_second_install_restarts_it(user):
    user.add_manager()
    user.environment["WAYLAND_DISPLAY"] = "wayland-test"
    assert "is running" in user.run("lumactl", "install")
    calls, first = user.calls(), user.service_pid()
    assert calls.index("daemon-reload") < calls.index("start lumad.service")
    assert user.service_environment()["WAYLAND_DISPLAY"] == "wayland-test"
    user.run("lumactl", "install")
    assert user.service_pid() not in (None, first)
    user.calls()
    user.run("lumactl", "uninstall")
    calls = user.calls()
    assert calls.index("stop lumad.service") < calls.index("daemon-reload")
    assert user.service_pid() is None


def test_power_devil_is_restarted_after_the_service_so_that_it_comes_second_again(user):
    user.add_manager()
    user.session.bus.connection.send_and_get_reply(message_bus.RequestName("org.kde.Solid.PowerManagement"))
    for last in ("start lumad.service", "try-restart --no-block plasma-powerdevil.service"):
        user.run("lumactl", "install")
        assert user.calls()[-1] == last


def test_a_service_started_by_hand_gives_way(user):
    user.add_manager()
    user.session.start()
    user.run("lumactl", "install")
    assert user.session.service.wait(10) == 0
    assert user.service_pid()


def test_a_display_forwarded_by_ssh_is_not_handed_over(user):
    user.add_manager()
    user.environment |= {"WAYLAND_DISPLAY": "forwarded", "SSH_CONNECTION": "a 1 b 22"}
    user.run("lumactl", "install")
    assert "WAYLAND_DISPLAY" not in user.service_environment()


def test_a_manager_on_another_bus_is_passed_over(user):
    user.let_the_bus_activate()
    user.add_manager(DBUS_SESSION_BUS_ADDRESS=f"unix:path={user.home}/other")
    assert "D-Bus has started" in user.run("lumactl", "install")
    assert "start lumad.service" not in user.calls()


def test_install_and_login_name_a_bad_config_in_one_line(user):
    user.add_manager()
    (user.config / "lumad").mkdir(parents=True)
    (user.config / "lumad/config.toml").write_text('mode = "banana"')
    for result in (user.session.run("lumactl", "install"), user.session.run(*user.login_command())):
        assert (result.returncode, result.stderr.count("\n")) == (1, 1)
        assert re.search("did not start: .*config.toml.*banana", result.stderr)


def test_any_other_failure_to_start_points_to_the_journal(user):
    user.add_manager()
    lumactl = user.as_pipx("broken")
    user.program(user.home / "broken/bin/lumad", "exit 1")
    assert "did not start: see `journalctl" in user.session.run(lumactl, "install").stderr


def test_the_advice_for_a_stopped_service_can_be_followed(user):
    user.session.run("lumactl", "install")
    assert user.unit.exists()
    assert "systemctl" not in user.session.run("lumactl", "status").stderr
    manager = Path(user.environment["XDG_RUNTIME_DIR"], "systemd/private")
    manager.parent.mkdir(exist_ok=True)
    manager.touch()
    assert "systemctl --user restart lumad" in user.session.run("lumactl", "status").stderr


def test_a_command_whose_service_fails_to_start_points_to_the_doctor(user):
    user.let_the_bus_activate()
    user.session.configure("[")  # in the home that the bus knows
    user.session.run("lumactl", "install")
    result = user.session.run("lumactl", "status")
    assert (result.returncode, "did not start: run `lumactl doctor`" in result.stderr) == (3, True)


@pytest.mark.parametrize("systemd", [True, False])
def test_login_restarts_the_service_only_for_another_environment(user, xvfb, systemd):
    del user.environment["DISPLAY"]
    if systemd:
        user.add_manager()
    else:
        user.let_the_bus_activate()
        (user.tools / "systemctl").unlink()
        user.environment["PATH"] = str(user.tools)
    user.environment["WAYLAND_DISPLAY"] = "of-the-last-session"
    user.run("lumactl", "install")
    del user.environment["WAYLAND_DISPLAY"]
    desktop = {"DISPLAY": xvfb.name, "XAUTHORITY": f"{user.home}/cookie", "XDG_CURRENT_DESKTOP": "i3"}
    user.environment |= desktop
    user.log_in()
    environment, pid = user.service_environment(), user.service_pid()
    assert desktop.items() <= environment.items()
    assert not environment.get("WAYLAND_DISPLAY")
    user.log_in()
    assert user.service_pid() == pid
    user.close()
    user.log_in()
    assert desktop.items() <= user.service_environment().items()


@pytest.mark.parametrize("systemd", [True, False])
def test_login_keeps_a_desktop_name_that_only_the_manager_or_the_bus_knows(user, systemd):
    """As under Debian's sway, whose config tells them a name that sway does not export."""
    user.add_manager() if systemd else user.let_the_bus_activate()
    user.environment |= {"WAYLAND_DISPLAY": "wayland-1", "XDG_CURRENT_DESKTOP": "sway"}
    user.run("lumactl", "install")
    pid = user.service_pid()
    del user.environment["XDG_CURRENT_DESKTOP"]
    user.log_in()
    assert user.service_pid() == pid
    user.close()
    user.log_in()
    assert user.service_environment()["XDG_CURRENT_DESKTOP"] == "sway"


def test_login_prods_a_service_that_it_leaves_running(user):
    user.let_the_bus_activate()
    user.run("lumactl", "install")
    pid = user.service_pid()
    with open_dbus_connection(user.session.bus.address) as listener:
        listener.send_and_get_reply(Monitoring().BecomeMonitor([f"interface='{NAME}',member='Refresh'"]))
        with listener.filter(MatchRule(member="Refresh")) as calls:
            user.log_in()
            assert (
                listener.recv_until_filtered(calls, timeout=PATIENCE_S).header.fields[HeaderFields.path]
                == PATH
            )
    assert user.service_pid() == pid


def test_uninstall_clears_a_unit_that_has_failed(user):
    user.add_manager()
    user.run("lumactl", "install")
    user.calls()
    user.run("lumactl", "uninstall")
    assert "reset-failed lumad.service" in user.calls()
