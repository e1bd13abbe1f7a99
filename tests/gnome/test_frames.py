"""The extension's frames and focus: what they show, and when they come."""

import time

import numpy as np
import pytest
from pytest import approx

from lumadrivers.desktop import sampling
from rig.common import eventually
from rig.desk import DARK, MONITOR, PANEL, SIZE, WHITE
from rig.gnome import CONFIG
from rig.gnome.desk import MUTTER_NAMES
from rig.screens.window import Window


def frames(heard):
    return [body for member, body in heard() if member == "Frame"]


@pytest.mark.main_job
def test_each_monitor_follows_its_own_picture_with_no_sign_of_sharing(docked):
    docked.begin()
    docked.set_max(300)
    for dark, bright in ((PANEL, MONITOR), (MONITOR, PANEL)):
        docked.pages[dark].show(DARK)
        docked.pages[bright].show(WHITE)
        docked.settles_at(150, dark)
        docked.settles_at(300, bright)
    for sign in ("screenSharing", "quickSettings._remoteAccess._indicator"):
        assert docked.js(f"return Main.panel.statusArea.{sign}.visible") is False


def test_the_sample_is_the_points_that_other_desktops_give(desk):
    desk.begin()
    heard, noise = desk.overhear(), np.random.default_rng(1).integers(0, 256, (*SIZE[::-1], 3), np.uint8)
    desk.pages[PANEL].show(noise)
    time.sleep(1)
    _, columns, rows, rgba = frames(heard)[-1]
    sample = np.frombuffer(rgba, np.uint8).reshape(rows, columns, 4)[..., :3]
    assert (sample == sampling.sample(noise)).all(
        axis=2
    ).mean() > 0.98  # a point on an edge may round either way


@pytest.mark.parametrize("layout", [{"scale": 1.25}, {"rotated": ["HDMI-1"]}], ids=["scaled", "rotated"])
def test_a_scaled_or_rotated_monitor_is_sampled_whole(docked, layout):
    docked.begin(size=(1280, 800))
    docked.lay_out(**layout)
    docked.set_max(300)
    for connector, name in ((PANEL, PANEL), (MONITOR, "HDMI-1")):
        docked.pages[connector].close()
        page = Window(docked, fullscreen_on=name)
        docked.settles_at(300, connector)
        page.show(DARK)
        docked.settles_at(150, connector)
        page.show(128)
        docked.settles_at(225, connector)


def test_a_still_screen_gives_no_frame_and_a_film_eight_a_second(desk):
    desk.begin()
    heard = desk.overhear()
    time.sleep(3)
    heard()
    time.sleep(4)
    assert heard() == []
    start_s = time.monotonic()
    desk.pages[PANEL].show(*range(200, 250, 10))
    time.sleep(3)
    assert 3 < len(frames(heard)) <= 8 * (time.monotonic() - start_s) + 1
    desk.session.ctl("set-mode", "fixed", "--wait")
    time.sleep(0.5)
    heard()
    time.sleep(1)
    assert heard() == []


def test_a_window_that_goes_straight_to_the_monitor_is_sampled_though_it_is_not_full_screen(docked):
    """The simulated card takes no window's buffer. So the paint is cut short, as Mutter skips it on a GPU."""
    desk = docked
    desk.configure()
    desk.install()
    desk.log_in()
    page = Window(desk)
    desk.js(
        "const window = global.get_window_actors().at(-1).meta_window;"
        "window.move_to_monitor(1 - Main.layoutManager.primaryIndex);"
        "await pause(200); window.maximize(3); await pause(300);"
        "global.stage.connect('paint-view', stage => stage.stop_emission_by_name('paint-view'));"
    )
    page.show(WHITE)
    desk.session.start()
    desk.set_max(300)
    # The window takes its new size only as it draws, and a busy shell tells it that size late.
    eventually(lambda: page.show(WHITE) or desk.light(MONITOR) > 290)
    desk.settles_at(300, MONITOR)
    page.show(DARK)
    desk.settles_at(150, MONITOR)
    heard = desk.overhear()
    time.sleep(1)
    heard()
    desk.js("global.stage.schedule_update(); await pause(500)")  # as a moving pointer does
    assert [body for body in frames(heard) if body[0] == MUTTER_NAMES[MONITOR]] == []


def test_typing_is_sampled_every_two_seconds(desk):
    desk.begin()
    page = np.full((*SIZE[::-1], 3), WHITE, np.uint8)
    desk.pages[PANEL].show(page)
    heard = desk.overhear()
    for letter in range(30):
        if letter == 5:  # the buffers that hold the whole page have been used up
            heard()
            start_s = time.monotonic()
        page[100:112, 100 + 8 * letter : 106 + 8 * letter] = 0
        desk.pages[PANEL].show(page)
        time.sleep(0.15)
    assert 1 <= len(frames(heard)) <= (time.monotonic() - start_s) / 2 + 2


def test_saver_finds_one_white_pixel(desk):
    desk.begin("mode = 'saver'")
    desk.js("point(0, 0)")
    desk.set_max(300)
    page = np.full((*SIZE[::-1], 3), 60, np.uint8)
    desk.pages[PANEL].show(page)
    eventually(lambda: desk.devices[PANEL].light_nits() < 160)
    page[333, 777] = WHITE
    desk.pages[PANEL].show(page)
    eventually(lambda: desk.light() >= 270)


def test_nothing_is_sent_while_the_screen_is_locked(desk):
    desk.begin("[preset.dim]\nmax = 99\n[[rule]]\nfullscreen = true\npreset = 'dim'\n")
    heard = desk.overhear()
    desk.pages[PANEL].show(*range(200, 250, 10))
    eventually(lambda: frames(heard) != [])
    desk.logind.lock(True)
    eventually(lambda: desk.js("return Main.sessionMode.isLocked"))
    heard()
    commits = desk.card.state(PANEL)["commits"]
    for _ in range(10):
        desk.press()
        time.sleep(0.3)
    assert desk.card.state(PANEL)["commits"] > commits
    assert not desk.status()["asleep"]
    assert [each for each in heard() if each[0] == "Frame" or (each[0] == "Focus" and each[1][0])] == []
    desk.logind.lock(False)
    eventually(lambda: frames(heard) != [])


def test_focused_is_the_windows_display_and_with_no_window_the_pointers(docked):
    docked.begin('mode = "fixed"')
    for connector in docked.devices:
        window = Window(docked, fullscreen_on=MUTTER_NAMES[connector])
        eventually(lambda connector=connector: docked.session.focused() == connector)
        window.close()
    for page in docked.pages.values():
        page.close()
    layout = docked.call(CONFIG, "GetCurrentState")[2]
    for connector in docked.devices:
        ((x, y),) = ((x, y) for x, y, *_, monitors, _ in layout if monitors[0][0] == MUTTER_NAMES[connector])
        docked.js(f"global.stage.context.get_backend().get_default_seat().warp_pointer({x + 200}, {y + 200})")
        eventually(lambda connector=connector: docked.session.focused() == connector)


def test_rules_see_the_application_full_screen_and_idleness(docked):
    presets = "".join(f"[preset.p{nits}]\nmax = {nits}\n" for nits in (60, 120, 180))
    conditions = {
        60: "idle = '6s'",
        120: "application = 'org.test.Film'\nfullscreen = true",
        180: "application = '*.film'",
    }
    rules = "".join(f"[[rule]]\n{condition}\npreset = 'p{nits}'\n" for nits, condition in conditions.items())
    docked.begin(f"mode = 'fixed'\n{presets}{rules}")
    docked.set_max(300)
    heard = docked.overhear()
    for where, nits in ((None, 180), ("HDMI-1", 120)):
        window = Window(docked, "org.test.Film", where)
        eventually(lambda nits=nits: docked.press() or docked.light() == approx(nits, rel=0.01))
        window.close()
    layout = docked.call(CONFIG, "GetCurrentState")[2]
    (corner,) = ((x, y) for x, y, *_, monitors, _ in layout if monitors[0][0] == "HDMI-1")
    assert ("Focus", (["org.test.Film"], True, corner)) in heard()
    eventually(lambda: docked.press() or docked.light() == approx(300, rel=0.01))
    docked.settles_at(60)
    docked.press()
    docked.settles_at(300)
    assert "rules cannot see" not in docked.session.ctl("status").stdout
