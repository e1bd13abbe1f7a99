"""The page of modes, and its live view."""

from pytest import approx

from rig.window import Key


def test_a_mode_is_chosen_by_what_it_does_for_all_displays_or_for_one(session, row, open_window):
    for connector in ("DP-1", "DP-2"):
        row.add(connector)
    session.start()
    session.ctl("set-max", "200", "--wait")
    user = open_window()
    user.open_section("Modes")
    user.until(user.find("Dim dark pictures").isChecked)
    user.fill(The_displays_whose="For Simulated (2)")
    user.click("Dim bright pages")
    user.until(lambda: row.light("DP-2") == approx(100, rel=0.03))
    assert row.light("DP-1") == approx(200, rel=0.01)
    user.click("Pause")
    user.until(lambda: row.light("DP-2") == approx(200, rel=0.01))
    user.click("Resume")
    user.fill(The_displays_whose="For all displays")
    user.until(lambda: not any(each.isChecked() for each in user.controls() if each.inherits("QRadioButton")))
    session.ctl("set-mode", "zones")
    user.until(user.find("Dim dark pictures").isChecked)
    user.find("Dim dark pictures").setFocus()
    user.press(Key.Key_Down)
    user.until(lambda: {each["mode"] for each in session.displays().values()} == {"fixed"})


def test_the_live_view_shows_the_picture_and_the_minute_before_the_window_opened(
    session, monitor, xvfb, light, open_window
):
    session.start()
    session.ctl("set-max", "200", "--wait")
    xvfb.paint(20)
    user = open_window()
    user.until(lambda: light() == approx(100, rel=0.01))
    user.open_section("Modes")
    histogram, minute = user.find("Histogram of the picture"), user.find("The last minute of light")
    user.until(lambda: [round(nits) for _, nits in minute.steps[-1:]] == [100])
    assert 200 in [round(nits) for _, nits in minute.steps]
    xvfb.paint(200, (0, 0, 160, 360))

    def shares():
        return {
            number: count / sum(histogram.counts) for number, count in enumerate(histogram.counts) if count
        }

    user.until(lambda: shares() == approx({20 // 8: 0.75, 200 // 8: 0.25}, abs=0.02))
    session.ctl("set-mode", "fixed")
    user.until(lambda: histogram.accessibleDescription() == "The screen is not being read.")
