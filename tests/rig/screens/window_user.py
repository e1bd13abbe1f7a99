"""A user of the window on a real compositor, with two monitors and nothing but the keyboard."""

import subprocess

from pytest import approx

from rig.common import PATIENCE_S, eventually

# Which holds while the window has the keyboard, and so shows that it is a Wayland window with its own name.
CONFIG = 'mode = "fixed"\n[[rule]]\napplication = "lumad-window"\npause = true\n'


def uses_the_window(desk, press, while_matching=lambda: None):
    """`press` takes the name of a key."""
    session = desk.session
    assert "DISPLAY" not in session.environment
    (session.state_folder / "window-has-asked").touch()
    window = session.spawn("lumactl", "gui", stderr=subprocess.PIPE)
    eventually(lambda: desk.status()["paused"], 2 * PATIENCE_S)
    eventually(
        lambda: press("End") or all(desk.light(each) == approx(400, rel=0.02) for each in desk.devices)
    )
    for key in (*("Tab",) * 4, "Return", *("Tab",) * 3, "Return"):  # to the first display's page, and Match
        press(key)

    def shows_patches():
        frames = (desk.card.frame(each) for each in desk.devices)
        return all(each[300, 480].min() > 200 and each[100, 100].max() == 0 for each in frames)

    eventually(lambda: shows_patches() or press("Return") or False)
    eventually(
        lambda: all(each["reason"].startswith("being matched") for each in session.displays().values())
    )
    while_matching()
    press("Escape")
    for connector in desk.devices:
        desk.settles_at(400, connector, within=0.02)
    window.terminate()
    assert "Traceback" not in window.communicate(timeout=PATIENCE_S)[1]


def uses_the_flyout(desk, press):
    """It is a small window with the keyboard, until Esc."""
    eventually(lambda: not desk.status()["paused"])
    flyout = desk.session.spawn("lumactl", "flyout", stderr=subprocess.PIPE)
    eventually(lambda: desk.status()["paused"], 2 * PATIENCE_S)
    eventually(lambda: press("Left") or all(desk.light(each) < 390 for each in desk.devices))
    press("Escape")
    eventually(lambda: not desk.status()["paused"])
    flyout.terminate()
    assert "Traceback" not in flyout.communicate(timeout=PATIENCE_S)[1]
