"""Capture through the portal: the installed service, a mock portal, and a real PipeWire."""

import json
import os
import signal
import time
from pathlib import Path

import pytest
from jeepney import new_method_return
from pytest import approx

from rig.common import eventually, eventually_passes
from rig.services.pipewire import PipeWire
from rig.services.portal import ALLOW, CANCEL, DISMISS, REQUEST, SESSION, THINK, MockPortal
from rig.services.portal import signal as portal_signal
from rig.services.stand_in import StandIn

RETRY_S = 4  # longer than the service waits before it tries again


@pytest.fixture
def panel(devices, session):
    session.configure("portal = true")
    return devices.add_laptop()


@pytest.fixture
def pipewire(session):
    pipewire = PipeWire(session)
    yield pipewire
    pipewire.close()


@pytest.fixture
def screen(pipewire):
    return pipewire.add_screen()


@pytest.fixture
def portal(session, pipewire, screen, panel):
    portal = MockPortal(session.bus.address, pipewire)
    yield portal
    portal.close()


@pytest.fixture
def follows(session, screen, panel):
    def follows(*steps):
        session.ctl("set-max", "200", "--wait")
        for level, nits in steps or ((10, 100), (250, 200)):
            screen.paint(level)
            eventually(lambda nits=nits: panel.light_nits() == approx(nits, abs=0.5))

    return follows


def says(session, words):
    eventually(lambda: words in json.dumps(session.display()))
    return session.display()


def children(session):
    tasks = Path(f"/proc/{session.service.pid}/task")
    return [int(pid) for pid in (tasks / str(session.service.pid) / "children").read_text().split()]


def status(path, key):
    (line,) = (line for line in path.read_text().splitlines() if line.startswith(key))
    return line.split()[1]


def wake_ups(pids):
    paths = [path for pid in pids for path in Path(f"/proc/{pid}/task").glob("*/status")]
    return sum(int(status(path, "voluntary_ctxt_switches")) for path in paths)


def ended(pid):
    try:
        return status(Path(f"/proc/{pid}/status"), "State") == "Z"
    except OSError:
        return True


def test_the_picture_moves_the_backlight_and_a_still_one_wakes_nobody(session, portal, follows):
    session.start()
    follows((128, 150), (10, 100), (250, 200))
    assert session.display()["capture"] == "portal"
    (child,) = children(session)

    def rests():
        before = wake_ups([session.service.pid, child])
        time.sleep(2)
        assert wake_ups([session.service.pid, child]) == before

    eventually_passes(rests)


def test_the_user_is_asked_once_over_several_runs(session, portal, follows):
    for _ in range(3):
        session.start()
        eventually(lambda: session.display()["capture"] == "portal")
        assert session.stop() == 0
    first, second, third = portal.selections
    assert portal.dialogs == 1
    assert [first[key] for key in ("types", "multiple", "cursor_mode", "persist_mode")] == [1, True, 1, 2]
    assert "restore_token" not in first
    assert second["restore_token"] != third["restore_token"]


def test_nothing_is_asked_unless_opted_in(session, portal):
    session.configure("")
    session.start()
    time.sleep(2)
    assert (portal.calls, children(session)) == ([], [])


@pytest.mark.parametrize(
    ("answer", "advice"), [(CANCEL, "lumactl install --capture"), (DISMISS, "restart the service")]
)
def test_a_refusal_leaves_a_working_service_in_fixed(session, portal, panel, answer, advice):
    portal.user = answer
    session.start()
    display = says(session, advice)
    assert display["mode"] == "fixed"
    assert advice in display["reason"]
    session.ctl("set-max", "120", "--wait")
    assert panel.light_nits() == approx(120, abs=0.5)
    portal.close()
    portal.start()
    time.sleep(RETRY_S)
    assert portal.dialogs == 1


def test_who_has_refused_is_not_asked_at_the_next_start_but_after_a_yes(session, portal, follows):
    portal.user = CANCEL
    session.start()
    eventually(lambda: session.display()["mode"] == "fixed")
    session.stop()
    portal.user, portal.calls = ALLOW, []
    session.start()
    says(session, "lumactl install --capture")
    assert portal.calls == []
    (session.folder / ".local/share/lumad/read-screen").write_text("yes\n")
    follows((10, 100))


def test_a_no_ends_the_sharing(session, portal, pipewire, panel, follows):
    session.start()
    follows((10, 100))
    (folder := session.folder / ".local/share/lumad").mkdir(parents=True)
    (folder / "read-screen").write_text("no\n")
    eventually(lambda: panel.light_nits() == approx(200, abs=0.5))
    eventually(lambda: not (children(session) or pipewire.links() or session.bus.has_owner(portal.client)))


def test_while_the_dialog_is_open_only_the_portal_can_answer(session, portal, follows):
    portal.user = THINK
    session.start()
    eventually(lambda: portal.dialogs == 1)
    session.bus.connection.send(portal_signal(portal.request, REQUEST, "Response", portal.client, CANCEL, {}))
    session.bus.connection.send(portal_signal(portal.session, SESSION, "Closed", portal.client, {}))
    assert says(session, "waiting for your answer")["mode"] == "zones"
    portal.decide(ALLOW)
    follows()


def test_sharing_that_the_user_ends_stays_ended(session, portal, panel, follows):
    session.start()
    follows((10, 100))
    portal.end_sharing()
    assert says(session, "sharing was stopped")["mode"] == "fixed"
    eventually(lambda: panel.light_nits() == approx(200, abs=0.5))
    time.sleep(RETRY_S)
    assert (portal.calls.count("Start"), children(session)) == (1, [])
    session.stop()
    portal.user = THINK
    session.start()
    eventually(lambda: portal.dialogs == 2)


class ScreenSaver(StandIn):
    active = True

    def answer(self, call, member):
        return new_method_return(call, "b", (self.active,))


def test_sharing_that_the_lock_screen_ends_comes_back_after_it(session, closing, portal, follows):
    session.start()
    follows((10, 100))
    saver = closing(ScreenSaver(session.bus.address, "org.gnome.ScreenSaver", {}))
    portal.end_sharing()
    time.sleep(RETRY_S + 1)
    assert portal.calls.count("Start") == 1
    saver.active = False
    saver.signal("/org/gnome/ScreenSaver", "org.gnome.ScreenSaver", "ActiveChanged", "b", False)
    follows()
    assert portal.dialogs == 1


def test_a_portal_that_comes_late_or_restarts_is_picked_up(session, portal, follows):
    portal.close()
    session.start()
    says(session, "no ScreenCast portal")
    portal.start()
    follows()
    portal.close()
    eventually(lambda: session.display()["capture"] == "none")
    portal.start()
    follows()
    assert (portal.dialogs, portal.calls.count("Start")) == (1, 2)


def test_a_pipewire_that_restarts_is_picked_up_without_a_spin(session, portal, pipewire, follows):
    session.start()
    follows()
    portal.end_sharing()  # as a compositor does, and its news can come first
    pipewire.close()
    time.sleep(2)
    pipewire.start()
    follows()
    assert portal.dialogs == 1
    assert portal.calls.count("Start") <= 5


def test_a_portal_that_cannot_remember_is_not_made_to_ask_twice(session, portal, follows):
    portal.properties = {"AvailableSourceTypes": 1, "version": 1}
    session.start()
    follows()
    assert portal.selections[0].keys() == {"handle_token", "types", "multiple"}
    portal.close()
    portal.start()
    says(session, "to be asked again")
    time.sleep(RETRY_S)
    assert portal.dialogs == 1


def test_a_new_portal_s_serial_is_used_and_no_cursor_mode_that_it_lacks(session, portal, follows):
    portal.properties.update(version=6, AvailableCursorModes=2)
    session.start()
    follows()
    assert "cursor_mode" not in portal.selections[0]


def test_without_gstreamer_s_plugin_the_user_is_told_and_not_asked(session, portal):
    (session.folder / "gstreamer/libgstpipewire.so").unlink()
    session.start()
    says(session, "apt install gstreamer1.0-tools gstreamer1.0-pipewire")
    assert portal.calls == []


def test_the_stream_runs_only_while_a_mode_looks_and_never_outlives_the_service(
    session, portal, pipewire, follows
):
    session.start()
    follows((10, 100))
    session.ctl("set-mode", "fixed", "--wait")
    eventually(lambda: not children(session) and not pipewire.links())
    session.ctl("set-mode", "zones")
    follows((10, 100))
    (child,) = children(session)
    session.stop(signal.SIGKILL)
    eventually(lambda: ended(child))


def test_a_reader_that_dies_is_replaced_within_the_same_session(session, portal, follows):
    session.start()
    follows((10, 100))
    (child,) = children(session)
    os.kill(child, signal.SIGKILL)
    follows((250, 200), (10, 100))
    assert portal.calls.count("Start") == 1


def test_a_camera_never_takes_the_place_of_a_stream_that_is_gone(session, portal, pipewire, screen, follows):
    """PipeWire gives a node's id to a later one, and WirePlumber falls back on any source of video."""
    session.start()
    follows((10, 100))
    session.ctl("set-mode", "fixed", "--wait")
    eventually(lambda: not children(session))
    cameras = [pipewire.add_camera()]
    screen.process.kill()
    screen.process.wait()
    cameras.append(pipewire.add_camera("heir"))  # the ids that were freed last are given out first
    assert cameras[-1].node == screen.node
    session.ctl("set-mode", "zones")
    eventually(lambda: session.display()["capture"] == "none" or any(each.was_read() for each in cameras))
    assert not any(each.was_read() for each in cameras)


def test_wireplumber_links_no_other_reader_to_the_stream(session, portal, pipewire, screen, follows):
    assert pipewire.lets_in_a_reader(screen.node)
    session.start()
    follows((10, 100))
    assert not pipewire.lets_in_a_reader(screen.node, patience_s=2)
    follows((250, 200))
