"""Who gets to know what is on the screen: a monitor of the bus, a stranger, and one with lumad's name."""

import os
import time
from pathlib import Path

import numpy as np
import pytest
from jeepney import DBusErrorResponse
from pytest import approx

from rig.common import eventually
from rig.desk import MONITOR, PANEL, SIZE
from rig.gnome.desk import MUTTER_NAMES
from rig.gnome.impostor import Impostor
from rig.screens.window import Window

FILM = range(200, 250, 10)
RULE = "[preset.dim]\nmax = 99\n[[rule]]\napplication = '*.film'\npreset = 'dim'\n"


def answer_file(desk):
    return desk.session.folder / ".local/share/lumad/read-screen"


def impostor_at_a_film(desk):
    desk.configure()
    desk.install()
    desk.log_in()
    page = Window(desk, fullscreen_on=PANEL)
    page.show(*FILM)
    return desk.keep(Impostor(desk.session.bus.address)), page


def ask_for_everything(impostor):
    impostor.call("WatchFocus", "b", True)
    impostor.call("WatchFrames", "sb", PANEL, True)
    impostor.call("PaceFrames", "su", PANEL, 0)


def open_files(desk):
    return len(list(Path(f"/proc/{desk.pid}/fd").iterdir()))


def members(heard):
    return [member for member, _ in heard()]


@pytest.mark.main_job
def test_no_pixel_and_no_applications_name_crosses_the_bus(desk):
    desk.begin("mode = 'saver'\n" + RULE)
    desk.js("point(0, 0)")
    desk.set_max(300)
    on_bus, on_socket = desk.overhear("type='signal'", "type='method_return'"), desk.overhear()
    picture = np.full((*SIZE[::-1], 3), 60, np.uint8)
    desk.pages[PANEL].show(picture)
    eventually(lambda: desk.devices[PANEL].light_nits() < 160)
    Window(desk, "org.test.Film", PANEL)
    eventually(lambda: desk.status()["max"] == 99)
    heard = on_bus()
    assert "org.test.Film" not in str(heard)
    assert [member for member, body in heard if any(isinstance(each, bytes) for each in body)] == []
    assert "Brightest" not in {member for member, _ in heard}
    assert set(members(on_socket)) == {"Frame", "Brightest", "Focus"}


def test_only_lumads_name_is_answered_and_no_call_gives_it_more_than_the_service_gets(desk):
    impostor, page = impostor_at_a_film(desk)
    for attempt in (
        impostor.attach,
        lambda: impostor.call("FindFocus"),
        lambda: ask_for_everything(impostor),
    ):
        with pytest.raises(DBusErrorResponse, match="only the lumad service may call this"):
            attempt()
    impostor.take_name()
    descriptors = open_files(desk)
    for begins_anew in (False, True):
        impostor.attach()
        impostor.heard()
        start_s, heard = time.monotonic(), []
        ask_for_everything(impostor)
        while time.monotonic() < start_s + 1.5:
            if begins_anew:
                impostor.attach()
                ask_for_everything(impostor)
            impostor.call("LookClosely", "s", PANEL)
            time.sleep(0.02)
            heard += impostor.heard()
        most = 8 * (time.monotonic() - start_s) + 2
        sizes = [body[1:3] for member, body in heard if member == "Frame"]
        assert set(sizes) <= {(127, 73)}
        assert (not begins_anew) <= len(sizes) <= most
        assert [member for member, _ in heard].count("Brightest") <= most
    assert open_files(desk) < descriptors + 10

    time.sleep(2)  # the socket fills up, and the newest picture must still come
    page.show(33)
    eventually(lambda: any(member == "Frame" and body[3][0] == 33 for member, body in impostor.heard()))


def test_anything_but_a_yes_ends_the_frames_and_the_focus_at_once(desk):
    impostor, _ = impostor_at_a_film(desk)
    impostor.take_name()
    impostor.attach()
    answer = answer_file(desk)
    for refuse in (
        lambda: answer.write_text("no\n"),
        answer.unlink,
        lambda: (answer.unlink(), os.mkfifo(answer)),
    ):
        answer.write_text("yes\n")
        ask_for_everything(impostor)
        eventually(lambda: "Focus" in members(impostor.heard))
        eventually(lambda: "Frame" in members(impostor.heard))
        refuse()
        desk.js("await pause(100)")
        impostor.heard()
        Window(desk, "org.test.Secret").close()
        assert impostor.heard() == []
        assert not impostor.attach()
        ask_for_everything(impostor)
        impostor.call("LookClosely", "s", PANEL)
        time.sleep(0.4)
        assert impostor.heard() == []


def test_after_a_no_rules_say_why_they_rest_and_focused_still_works(docked):
    desk = docked
    desk.begin("mode = 'fixed'\n" + RULE)
    desk.set_max(300)
    Window(desk, "org.test.Film", MUTTER_NAMES[MONITOR])
    desk.settles_at(99)
    answer_file(desk).write_text("no\n")
    desk.settles_at(300)
    problem = "rules cannot see the focused window: you have not let lumad read the screen"
    assert problem in desk.session.ctl("status").stdout
    assert desk.session.focused() == MONITOR
    answer_file(desk).write_text("yes\n")
    desk.settles_at(99)
    assert "rules cannot see" not in desk.session.ctl("status").stdout
    desk.session.ctl("set-mode", "zones")
    desk.pages[PANEL].show(10)
    eventually(lambda: desk.light() == approx(49.5, rel=0.01))
