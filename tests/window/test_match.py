"""Matching by eye in the window."""

import pytest
from pytest import approx

from rig.screens.eye import perfect_eye
from rig.window import Key


@pytest.fixture
def user(session, row, open_window):
    row.add("DP-1", "Known")
    row.add("DP-2", "Unknown", declared=False, low_nits=50, high_nits=350)
    session.start()
    session.ctl("set-max", "200", "--wait")
    user = open_window()
    user.open_display("Unknown")
    user.click("Match Unknown by eye")
    user.click("Start")
    return user


def test_a_perfect_eye_matches_a_monitor_with_the_keys(session, row, user):
    dialog = user.front
    assert [each.screen().name() for each in dialog.run.screens] == ["DUMMY1", "DUMMY0"]
    while user.until(lambda: dialog.run is None or dialog.run.ready) and (run := dialog.run):
        colours = [
            each.grab().toImage().pixelColor(each.rect().center()).getRgb()[:3] for each in run.screens
        ]
        answer = perfect_eye(*map(row.light, ("DP-2", "DP-1"), colours))
        user.press({"+": Key.Key_Up, "-": Key.Key_Down, "": Key.Key_Return}[answer])
    user.sees("Unknown now agrees with Known")
    user.until(lambda: [row.light(each) for each in row.devices] == approx([200, 200], rel=0.03))
    user.click("Undo the last match")
    user.sees("which is only a guess")


def test_escape_a_command_and_an_unplugged_monitor_end_it_and_change_nothing(session, row, user):
    dialog = user.front
    user.until(lambda: dialog.run.ready)
    user.press(Key.Key_Escape)
    user.sees("nothing has changed")
    user.until(lambda: row.light("DP-1") == approx(200, rel=0.01))
    user.click("Start")
    user.until(lambda: dialog.run.ready)
    session.ctl("set-max", "200", "-d", "DP-1")
    user.sees("A command has changed the display")
    user.click("Start")
    user.until(lambda: dialog.run.ready)
    session.devices.plug("DP-2", False)
    row.server.run("xrandr", "--output", "DUMMY1", "--off")
    user.until(lambda: "DP-2" not in session.displays())
    user.sees("unplugged")
    user.until(lambda: row.light("DP-1") == approx(200, rel=0.01))
    assert not (session.state_folder / "calibrations.json").exists()
