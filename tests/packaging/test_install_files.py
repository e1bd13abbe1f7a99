"""What `lumactl install` writes and `lumactl uninstall` removes, with no service to start."""

import json
import shlex
import shutil

import pytest

from rig.offline import refused


@pytest.fixture(autouse=True)
def _no_bus(user):
    user.leave_the_bus()


def test_with_no_manager_the_unit_is_enabled_and_what_is_left_is_said(user):
    assert "enabled, but not started" in user.run("lumactl", "install")
    user.environment["SYSTEMD_OFFLINE"] = "1"
    assert user.run(shutil.which("systemctl"), "--user", "is-enabled", "lumad") == "enabled\n"
    assert "lumad" not in user.run("systemd-analyze", "--user", "verify", user.unit)
    entries = list(user.home.rglob("*.desktop"))
    assert (len(entries), user.run("desktop-file-validate", *entries)) == (4, "")
    assert (user.data / "icons/hicolor/scalable/apps/lumad.svg").is_file()


@pytest.mark.parametrize(
    ("code", "status", "restores"),
    [
        ("exited", "0", False),
        ("exited", "2", False),
        ("exited", "1", True),
        ("killed", "TERM", True),
        ("dumped", "SEGV", True),
        ("", "", True),
    ],
)
def test_the_unit_restores_only_after_a_service_that_could_not(user, code, status, restores):
    user.run(user.as_pipx("a b"), "install")
    user.program(user.home / "a b/bin/lumad", 'echo "$@"')
    user.environment |= {"SERVICE_RESULT": "success", "EXIT_CODE": code, "EXIT_STATUS": status}
    assert user.run("sh", "-c", user.unit_command("ExecStopPost")) == "--restore\n" * restores


def test_one_sudo_command_is_printed_and_never_run(user):
    record = user.home / "record"
    for tool in ("sudo", "install", "udevadm", "mkdir", "modprobe"):
        user.program(user.tools / tool, f'echo {tool} "$@" >>{record}')
    (line,) = (line for line in user.run("lumactl", "install").splitlines() if "sudo" in line)
    assert not record.exists()
    sudo, *command = shlex.split(line.replace("/etc/modules-load.d/", f"{user.home}/"))
    user.run(*command)
    assert (sudo, (user.home / "lumad.conf").read_text()) == ("sudo", "i2c-dev\n")
    calls = record.read_text().splitlines()
    assert calls[0] == f"install -Dm644 -t /etc/udev/rules.d {command[-1]}"
    assert {"udevadm control --reload", "udevadm trigger", "modprobe i2c-dev"} < set(calls)
    assert "uaccess" in user.run("cat", command[-1])


def test_both_run_twice_and_leave_the_home_as_it_was(user):
    for name in (".config/lumad/config.toml", ".local/state/lumad/calibration", ".config/autostart/other"):
        (user.home / name).parent.mkdir(parents=True)
        (user.home / name).write_text("# mine")
    before = user.files()
    user.run("lumactl", "install")
    installed = user.files().keys()
    assert "lumactl:" not in user.run("lumactl", "install")
    assert user.files().keys() == installed
    assert "Uninstalled" in user.run("lumactl", "uninstall")
    assert "nothing to remove" in user.run("lumactl", "uninstall")
    assert user.files() == before


@pytest.mark.parametrize("kind", ["file", "link", "folder"])
def test_what_is_in_the_way_is_set_aside_and_comes_back(user, kind):
    user.unit.parent.mkdir(parents=True)
    (user.home / "dotfile").write_text("mine")
    if kind == "file":
        user.unit.write_text("mine")
    elif kind == "link":
        user.unit.symlink_to(user.home / "dotfile")
    else:
        user.unit.mkdir()
    before = user.files()
    assert "is now .lumad.service.saved-1" in user.run("lumactl", "install")
    user.run("lumactl", "install")
    assert "ExecStart" in user.unit.read_text()
    user.run("lumactl", "uninstall")
    assert (user.files(), user.unit.is_symlink()) == (before, kind == "link")


def test_an_edit_outlives_install_and_uninstall(user):
    user.run("lumactl", "install")
    user.unit.write_text("first")
    user.run("lumactl", "install")
    user.unit.write_text("second")
    assert "you have changed it" in user.run("lumactl", "uninstall")
    assert sorted(path.read_text() for path in user.unit.parent.iterdir()) == ["first", "second"]


def test_a_tray_that_was_turned_off_stays_off(user):
    user.run("lumactl", "install")
    entry = user.config / "autostart/lumad-tray.desktop"
    entry.write_text(entry.read_text() + "Hidden=true\n")
    assert "turned off" in user.run("lumactl", "install")
    assert "Hidden=true" in entry.read_text()


def test_an_upgrade_replaces_its_own_files_and_drops_those_it_no_longer_has(user):
    user.run("lumactl", "install")
    ledger = user.data / "lumad/installed.json"
    record = json.loads(ledger.read_text())
    shutil.copy(user.unit, user.home / "old")
    record["written"]["old"] = record["written"][str(user.unit.relative_to(user.home))]
    ledger.write_text(json.dumps(record))
    assert "lumactl:" not in user.run(user.as_pipx("new"), "install")
    assert f"ExecStart={user.home}/new/bin/lumad\n" in user.unit.read_text()
    assert not (user.home / "old").exists()


def test_the_xdg_folders_are_followed_inside_the_home(user):
    user.environment |= {"XDG_CONFIG_HOME": f"{user.home}/etc", "XDG_DATA_HOME": f"{user.home}/share"}
    user.run("lumactl", "install")
    assert {path.name for path in user.home.iterdir()} == {"etc", "share"}
    user.run("lumactl", "uninstall")
    assert not user.files()


@pytest.mark.parametrize("way", ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "link"])
def test_nothing_is_written_if_a_folder_is_outside_the_home(user, tmp_path, way):
    if way == "link":
        user.config.symlink_to(tmp_path)
    else:
        user.environment[way] = str(tmp_path)
    before = user.files()
    refused(user.session.run("lumactl", "install"), "outside your home")
    assert (user.files(), list(tmp_path.iterdir())) == (before, [])


def test_an_install_that_fails_half_way_can_be_undone(user):
    user.config.mkdir()
    (user.config / "fish").write_text("not a folder")
    before = user.files()
    refused(user.session.run("lumactl", "install"), "fish/completions cannot be made")
    user.run("lumactl", "uninstall")
    assert user.files() == before


def test_a_damaged_record_is_reported_and_its_advice_works(user):
    user.run("lumactl", "install")
    ledger = user.data / "lumad/installed.json"
    ledger.write_text("[")
    refused(user.session.run("lumactl", "uninstall"), "delete it")
    ledger.unlink()
    user.run("lumactl", "install")
    user.run("lumactl", "uninstall")
    assert not any(user.files().values())
