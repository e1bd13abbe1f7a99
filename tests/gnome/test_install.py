"""From `lumactl install` to `uninstall`, as a new user of GNOME meets them."""

import shlex
import subprocess

import pytest
from pytest import approx

from rig.common import eventually
from rig.desk import DARK, PANEL, WHITE
from rig.gnome.desk import EXTENSION
from rig.screens.window import Window

SHELL_SETTINGS = "org.gnome.shell"


def about_gnome(desk):
    return " ".join(f"{each['text']} {each['fix']}" for each in desk.doctor() if each["topic"] == "GNOME")


@pytest.mark.main_job
def test_install_log_in_and_set_max_give_300_on_white_and_150_on_dark(desk):
    session = desk.session
    desk.add_sensor()
    desk.configure()
    desk.set(SHELL_SETTINGS, "enabled-extensions", ["other@example.org"])
    desk.log_in()
    assert "it is not installed" in about_gnome(desk)
    session.bus.services.rmdir()
    session.bus.services.symlink_to(session.folder / ".local/share/dbus-1/services")
    (line,) = (line for line in session.ctl("install").stdout.splitlines() if "GNOME" in line)
    assert "will read the screen's brightness" in line
    assert "next login" in line
    assert "log out and in again" in about_gnome(desk)

    desk.log_out()
    desk.log_in()
    entry = (session.folder / ".config/autostart/lumad.desktop").read_text()
    assert session.run(*shlex.split(entry.partition("\nExec=")[2].partition("\n")[0])).returncode == 0
    page = Window(desk, fullscreen_on=PANEL)
    desk.light_the_room(300, readings=4)
    session.ctl("set-max", "300")
    for level, nits in ((WHITE, 300), (DARK, 150), (WHITE, 300)):
        page.show(level)
        desk.light_the_room(300, readings=4)
        desk.settles_at(nits, for_s=1)
        code = desk.devices[PANEL].code
        desk.light_the_room(300, readings=2)
        assert desk.devices[PANEL].code == approx(code, abs=200)  # nobody fights over it
    assert desk.faults() == []

    session.ctl("uninstall")
    eventually(lambda: not session.bus.has_owner("org.lumad.Internal.Shell"))
    assert desk.get(SHELL_SETTINGS, "enabled-extensions") == "['other@example.org']"
    assert not list(session.folder.glob(".local/share/gnome-shell/extensions/*"))


def test_no_capture_leaves_the_frames_out_and_keeps_the_rest(desk):
    desk.configure()
    assert "will not read the screen" in desk.install("--no-capture")
    desk.log_in()
    heard, fed = desk.overhear("interface='org.lumad.Internal.Shell'"), desk.overhear()
    Window(desk, fullscreen_on=PANEL).show(DARK)
    desk.session.start()
    desk.set_max(100)
    desk.settles_at(100, for_s=1)
    (problem,) = desk.status()["problems"]
    assert problem.startswith(
        "no capture: you have not let lumad read the screen: run `lumactl install --capture`"
    )
    assert "ShowCeiling" in {member for member, _ in heard()}
    assert fed() == []


def test_the_extension_from_before_an_upgrade_costs_one_line_and_the_ceiling_holds(desk):
    desk.configure()
    desk.install()
    link = desk.extension_folder / "link.js"
    link.write_text(
        link.read_text().replace('<arg name="feed" type="h"/>', "")
    )  # as the first release had it
    desk.log_in()
    Window(desk, fullscreen_on=PANEL).show(DARK)
    desk.session.start()
    desk.set_max(100)
    desk.settles_at(100, for_s=1)
    (problem,) = desk.status()["problems"]
    assert problem.endswith("extension is from another version, until you log out and in again")


def test_an_extension_that_the_user_has_switched_off_stays_off(desk):
    desk.set(SHELL_SETTINGS, "disabled-extensions", [EXTENSION])
    assert f"gnome-extensions enable {EXTENSION}" in desk.install()
    desk.log_in()
    assert "it is switched off" in about_gnome(desk)


def test_doctor_gives_the_error_of_an_extension_that_has_failed(desk):
    desk.install()
    (desk.extension_folder / "link.js").unlink()
    desk.log_in()
    assert "it has failed (ImportError" in about_gnome(desk)
    (desk.session.folder / "desktop.log").write_text("")  # that error was wanted


def test_the_tray_says_where_to_look_and_ends(desk):
    desk.log_in()
    tray = desk.session.spawn("lumactl", "tray", stdout=subprocess.PIPE)
    assert "quick settings" in tray.stdout.readline()
    assert tray.wait(30) == 0
