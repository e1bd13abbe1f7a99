"""A no to reading the screen lasts until the user says yes. The X server tells who reads it."""

import hashlib
import json

import pytest
from pytest import approx

from rig.common import eventually
from rig.screens.sway import Sway
from rig.screens.xserver import Recorder

SAY_YES = "lumactl install --capture"


@pytest.fixture
def answer(user):
    return user.data / "lumad/read-screen"


@pytest.fixture
def panel(user, devices):
    """And a user manager, which starts the service in this home."""
    user.add_manager()
    return devices.add_laptop()


def capture(user):
    return user.session.display()["capture"]


def test_on_x11_nothing_reads_the_screen_from_a_no_until_a_yes(user, xvfb, panel):
    xvfb.paint(10)
    with Recorder(xvfb) as seen:
        assert "will not read the screen" in user.run("lumactl", "install", "--no-capture")
        user.run("lumactl", "set-max", "200", "--wait")
        assert panel.light_nits() == approx(200, abs=0.5)
        assert SAY_YES in user.run("lumactl", "install")
        user.run("lumactl", "set-mode", "saver", "--wait")
        xvfb.paint(20)
        assert SAY_YES in user.run("lumactl", "status")
        checks = json.loads(user.session.run("lumactl", "doctor", "--json").stdout)["checks"]
        assert {each["result"] for each in checks if "no capture" in each["text"]} == {"note"}
    assert seen.capture_times_ms == []
    user.run("lumactl", "set-mode", "zones")
    user.run("lumactl", "install", "--capture")
    eventually(lambda: panel.light_nits() == approx(100, abs=0.5))


def test_a_running_service_follows_the_answer(user, closing, panel, answer):
    sway = closing(Sway(traced=True))
    sway.serve(user.session)
    sway.paint(10)
    user.session.start()
    user.run("lumactl", "set-max", "200", "--wait")
    for text, nits in (("no", 200), ("yes", 100), ("y\0\0", 200), ("yes", 100), ("no", 200)):
        answer.parent.mkdir(parents=True, exist_ok=True)
        answer.write_text(text)
        eventually(lambda nits=nits: panel.light_nits() == approx(nits, abs=0.5))
    copies = sway.trace.count(".copy_with_damage(")
    for level in (250, 20):
        sway.paint(level)
        assert capture(user) == "none"
    assert sway.trace.count(".copy_with_damage(") == copies > 0


def test_a_no_reaches_a_service_with_another_data_folder(user, xvfb, panel):
    """As when a shell's profile sets the variable, which systemd never reads."""
    user.environment["XDG_DATA_HOME"] = str(user.home / "share")
    user.run("lumactl", "install", "--no-capture")
    eventually(lambda: capture(user) == "none")
    user.run("lumactl", "install", "--capture")
    eventually(lambda: capture(user) == "render")


@pytest.mark.parametrize("desktop", ["XFCE", "KDE"])
def test_a_no_outlasts_uninstall_and_a_yes_does_not(user, answer, desktop):
    user.leave_the_bus()
    user.environment["XDG_CURRENT_DESKTOP"] = desktop
    for words in (("install", "--no-capture"), ("uninstall",), ("install",)):
        user.run("lumactl", *words)
        assert answer.read_text() == "no\n"
    assert not list(user.data.rglob("lumad-kwin*"))
    user.run("lumactl", "install", "--capture")
    assert answer.read_text() == "yes\n"
    user.run("lumactl", "uninstall")
    assert not answer.exists()


def test_an_answer_that_the_record_of_files_lists_is_kept(user, answer):
    """Release 0.1.0 listed it there."""
    user.leave_the_bus()
    user.run("lumactl", "install")
    ledger = user.data / "lumad/installed.json"
    record = json.loads(ledger.read_text())
    record["written"][".local/share/lumad/read-screen"] = hashlib.sha256(b"no\n").hexdigest()
    ledger.write_text(json.dumps(record))
    answer.write_text("no\n")
    for command in ("install", "uninstall"):
        user.run("lumactl", command)
        assert answer.read_text() == "no\n"


def test_a_no_is_stored_though_the_rest_of_the_install_fails(user, answer):
    user.leave_the_bus()
    user.run("lumactl", "install", "--capture")
    (user.data / "lumad/installed.json").write_text("[")
    assert user.session.run("lumactl", "install", "--no-capture").returncode == 1
    assert answer.read_text() == "no\n"


def test_a_damaged_answer_stays_a_no_until_the_user_answers_anew(user, answer):
    user.leave_the_bus()
    (answer / "mine").mkdir(parents=True)
    assert "will not read the screen" in user.run("lumactl", "install")
    user.run("lumactl", "install", "--capture")
    assert answer.read_text() == "yes\n"
    assert [path.name for path in answer.parent.glob(".read-screen.saved-1/*")] == ["mine"]


@pytest.mark.parametrize("words", [("install", "--no-capture"), ("uninstall",)])
def test_an_edited_grant_of_kwin_is_withdrawn_too(user, words):
    user.leave_the_bus()
    user.environment["XDG_CURRENT_DESKTOP"] = "KDE"
    user.run("lumactl", "install")
    entry = user.data / "applications/lumad-kwin.desktop"
    entry.write_text(entry.read_text() + "# mine\n")
    user.run("lumactl", *words)
    assert [path.name for path in user.data.rglob("*lumad-kwin*")] == [".lumad-kwin.desktop.saved-1"]
