"""The Debian package, from lintian to the purge."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from rig.common import CHECKOUT, eventually
from rig.package import CleanSystem, built_package
from rig.root import Root
from rig.screens.xserver import Recorder
from rig.services.mocks import Notifications
from rig.services.tray import Tray
from rig.session import NAME

PACKAGED_SERVICE = ["/usr/bin/python3 -I /usr/bin/lumad"]


@pytest.fixture
def system(session, closing):
    return closing(CleanSystem(session))


def services(system):
    return list(system.processes("bin/lumad").values())


def test_lintian_finds_no_error(session):
    package = shutil.copy(built_package(), session.folder)
    command = Root("trixie-build").command("lintian", "--allow-root", "--fail-on", "error", package)
    result = subprocess.run(
        command, env={"PATH": "/usr/bin", "LANG": "C.UTF-8"}, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr


def test_after_apt_and_a_login_it_does_the_main_job(session, system, xvfb, light):
    session.use_default_mode()
    system.install()
    system.log_in()
    system.await_login()
    assert services(system) == PACKAGED_SERVICE
    session.ctl("set-max", "300", "--wait")
    assert light() == approx(240, rel=0.01)
    xvfb.paint(10)
    eventually(lambda: light() == approx(300, rel=0.01))
    assert "runs from the system's package" in system.doctor("package")
    assert "/usr/lib/udev/rules.d/60-lumad.rules is installed" in system.doctor("udev rule")
    assert session.bus.has_owner("org.lumad.Tray1")
    assert not (session.folder / ".local/share").exists()


def test_all_is_in_its_system_place_and_runs_on_debians_libraries(session, system, monitor):
    system.install()
    for name in (
        "etc/systemd/user/graphical-session.target.wants/lumad.service",
        "usr/lib/systemd/user/plasma-powerdevil.service.d/lumad.conf",
        "usr/share/applications/lumad-tray.desktop",
        "usr/share/applications/lumad-window.desktop",
        "usr/share/icons/hicolor/scalable/apps/lumad.svg",
        "usr/share/metainfo/org.lumad.lumad.metainfo.xml",
        "usr/share/doc/lumad/docs/install.md",
        "usr/share/man/man1/lumactl.1.gz",
        "usr/share/man/man1/lumad.1.gz",
        "usr/share/bash-completion/completions/lumactl",
        "usr/share/zsh/vendor-completions/_lumactl",
        "usr/share/fish/vendor_completions.d/lumactl.fish",
        "usr/share/lumad/lumad/__pycache__",
    ):
        assert os.path.lexists(system.path / name), name
    assert (system.path / "usr/lib/modules-load.d/lumad.conf").read_text() == "i2c-dev\n"
    assert system.run("systemd-analyze", "--user", "--man=no", "verify", "lumad.service") == ""
    private = {re.sub(r"-.*", "", each.name) for each in system.path.glob("usr/share/lumad/*.dist-info")}
    assert private == {"lumad", "argparse_manpage", "mss", "shtab"}
    every_module = """import importlib, pathlib, sys
sys.path.insert(0, folder := "/usr/share/lumad")
for path in pathlib.Path(folder).glob("luma*/**/[a-z]*.py"):
    importlib.import_module(".".join(path.relative_to(folder).with_suffix("").parts))"""
    system.run("python3", "-Ic", every_module)
    session.ctl("set-max", "400", "--wait")  # with no login, the bus starts it
    assert monitor.code == 100


def test_the_menus_entry_opens_the_window_on_debians_qt(session, system, monitor, xvfb):
    session.use_default_mode()
    system.install()
    xvfb.start("openbox")
    entry = system.command("dex", "--wait", "/usr/share/applications/lumad-window.desktop")
    window = session.spawn(*entry, stderr=subprocess.PIPE)

    def pressing(key, check):
        eventually(lambda: xvfb.run("xdotool", "key", key) == "" and check(), 60)

    pressing("alt+s", (session.state_folder / "window-has-asked").exists)  # which has started the service
    pressing("End", lambda: monitor.code == 100)
    xvfb.run(
        "xdotool",
        "key",
        "--delay",
        "400",
        "alt+a",
        "alt+m",
        "alt+c",
        "alt+d",
        "alt+t",
        "alt+n",
        "x",
        "Tab",
        "5",
        "Return",
        "ctrl+q",
    )
    assert "Traceback" not in window.communicate(timeout=60)[1]
    assert "[preset.x]\nmax = 5\n" in session.config_path.read_text()


@pytest.mark.desktop  # for its download
def test_where_apt_has_no_qt_one_command_brings_the_window_to_the_menu_and_the_running_tray(
    session, system, monitor, xvfb, closing
):
    system.apt("purge", "python3-pyside6.*", "libpyside6*", "libshiboken6*")
    system.install()
    assert "`sudo apt install python3-pyside6.qtwidgets " in session.run("lumactl", "gui").stderr
    for path in system.path.glob("var/lib/apt/lists/*_Packages"):
        path.unlink()
    session.ctl("set-max", "200")
    notifications, tray = closing(Notifications(session)), Tray(session)
    tray.click("Open the window")
    eventually(notifications.summaries)
    for command in ("gui", "flyout"):
        assert (
            session.run("lumactl", command).stderr == "lumactl: the window needs Qt: run `lumactl get-qt`\n"
        )

    wheels = session.folder / "wheels"
    wheels.mkdir()
    get = system.command("env", "-u", "LD_PRELOAD", "PIP_NO_INDEX=1", f"PIP_FIND_LINKS={wheels}")
    get = {
        "args": [*get, "lumactl", "get-qt"],
        "env": session.environment,
        "capture_output": True,
        "text": True,
    }
    failed = subprocess.run(**get)
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert list(session.folder.glob(".local/share/lumad/*qt*")) == []
    download = ("-m", "pip", "download", "-q", "-c", CHECKOUT / "requirements.lock", "-d", wheels)
    subprocess.run([sys.executable, *download, "PySide6-Essentials"], check=True)
    assert subprocess.run(**get).stderr == ""

    xvfb.start("openbox")
    assert not tray.item()["ItemIsMenu"]
    tray.call_item("Activate", "ii", 0, 0)
    eventually(lambda: session.bus.has_owner("org.lumad.Flyout1"), 60)
    tray.click("Open the window")
    eventually(
        lambda: session.run("xdotool", "search", "--onlyvisible", "--class", "lumad-window").stdout, 60
    )
    eventually(lambda: session.bus.has_owner("org.lumad.Window1"), 60)
    (window,) = system.processes("-I /usr/bin/lumactl gui")
    assert ".local/share/lumad/qt/PySide6/QtWidgets" in Path(f"/proc/{window}/maps").read_text()
    assert services(system) == PACKAGED_SERVICE
    assert list(session.folder.glob(".local/**/lumactl")) == []
    session.ctl("uninstall")
    assert list(session.folder.glob(".local/share/lumad/*qt*")) == []


@pytest.mark.desktop
def test_the_command_for_qt_also_installs_what_qts_wheel_lacks(session, system):
    system.apt("purge", "libpyside6*", "libxcb-cursor0", "python3*-venv")
    system.install()
    for path in system.path.glob("var/lib/apt/lists/*_Packages"):
        path.unlink()
    for command in ("gui", "get-qt"):
        said = session.run("lumactl", command).stderr
        assert said.endswith("run `sudo apt install python3-venv libxcb-cursor0 && lumactl get-qt`\n")


def test_it_takes_over_from_pipx_with_one_service_and_the_users_choices(session, system, xvfb, light):
    system.install_by_pipx()
    session.ctl("install")
    session.ctl("set-max", "300", "--wait")
    (former,) = services(system)
    assert "pipx" in former
    system.install()
    assert services(system) == [former]
    system.log_in()
    eventually(lambda: services(system) == PACKAGED_SERVICE)
    system.await_login()
    assert services(system) == PACKAGED_SERVICE
    xvfb.paint(10)
    eventually(lambda: light() == approx(150, rel=0.01))
    system.run("pipx", "uninstall", "lumad")
    ours = (path for path in session.folder.glob(".*/**/*luma[dc]*") if "pipx" not in path.parts)
    assert {str(path.relative_to(session.folder)) for path in ours} <= {
        ".config/lumad",
        ".local/state/lumad",
        ".local/share/lumad",
    }
    assert len(system.processes("lumactl tray")) == 1


def test_an_install_of_ones_own_that_comes_later_wins_until_it_is_undone(session, system, monitor):
    system.install()
    system.install_by_pipx()
    session.ctl("install")
    system.log_in()
    system.await_login()
    assert ["pipx" in each for each in services(system)] == [True]
    session.ctl("uninstall")
    system.log_in()
    system.await_login()
    assert services(system) == PACKAGED_SERVICE


def test_a_no_holds_on_x11_through_a_move_from_pipx_and_an_uninstall(session, system, xvfb, light):
    system.install_by_pipx()
    session.ctl("install", "--no-capture")
    system.install()
    xvfb.paint(10)
    with Recorder(xvfb) as seen:
        for command in ("uninstall", "install"):
            system.log_in()
            eventually(lambda: services(system) == PACKAGED_SERVICE)
            system.await_login()
            session.ctl("set-max", "300", "--wait")
            assert light() == approx(300, rel=0.01)
            system.run("/usr/bin/lumactl", command)
    assert seen.capture_times_ms == []
    system.run("/usr/bin/lumactl", "install", "--capture")
    eventually(lambda: light() == approx(150, rel=0.01))


def test_a_greeter_gets_no_service(session, system, monitor):
    system.install()
    session.environment["XDG_SESSION_CLASS"] = "greeter"
    system.run("/usr/libexec/lumad/login")
    assert (services(system), monitor.transfers) == ([], 0)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root's apt can end the service")
def test_a_purge_restores_the_display_and_leaves_no_trace(session, system, xvfb, light):
    before = system.files()
    system.install()
    system.log_in()
    system.await_login()
    session.ctl("set-max", "220", "--wait")
    session.ctl("set-temp", "3000", "--wait")
    xvfb.paint(10)
    eventually(lambda: light() == approx(110, rel=0.01))
    system.apt("purge", "lumad")
    assert (light(), xvfb.white_drive()) == (approx(220), [1, 1, 1])
    assert not session.bus.has_owner(NAME)
    assert [line for line in system.processes().values() if "bin/luma" in line] == []
    assert system.files().items() ^ before.items() == set()
