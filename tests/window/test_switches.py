"""The switches for automatic things, as the light on the device shows them."""

import tomllib

from pytest import approx
from Xlib import X

from rig.common import eventually
from rig.services.mocks import SensorProxy
from rig.services.stand_in import StandIn
from rig.window import Key

ROOM, FILMS, UNUSED = "Follow the room's light", "Leave films alone", "Dim the screens that I am not using"


def config(session):
    return tomllib.loads(session.config_path.read_text())


def test_the_room_is_followed_as_its_curves_show_until_it_is_forgotten(
    session, light, logind, closing, open_window
):
    session.use_default_mode()
    session.configure(session.config_path.read_text() + "[ambient]\ntime_constant = 0.1\nenabled = false\n")
    sensor = closing(SensorProxy(session, logind.bus, 30.0))
    session.start()
    session.ctl("set-max", "200", "--wait")
    user = open_window()
    user.open_page("Automatic")
    user.sees("This computer has a light sensor")
    user.sees("over the next 24 hours")
    user.click(ROOM)
    user.until(lambda: light() == approx(0.8 * 70, rel=0.02))  # a white page, by the manual's curve
    user.sees("The light sensor reads 30 lux")
    session.ctl("set-max", "-21", "--wait")
    chart = user.find("The learnt brightness")
    user.until(lambda: chart.lessons == [approx((30, 35, 2), rel=0.02)])
    assert chart.now == approx((30, 35), rel=0.02)
    user.sees("% less light than dark ones")
    user.sees("Learnt from 1 correction.")
    promised = dict(chart.curves)[1000][2]
    sensor.set_lux(1000.0)
    user.until(lambda: light() == approx(promised, rel=0.02))
    user.click("Forget what was learnt")
    user.click("Forget")
    user.sees("Nothing is learnt yet")
    user.until(lambda: light() == approx(0.8 * 220, rel=0.02))
    user.click(ROOM)
    assert config(session)["ambient"] == {"time_constant": 0.1, "enabled": False}


def test_a_webcam_is_used_only_after_a_yes_and_the_night_follows_a_chosen_city(
    session, light, xvfb, closing, open_window
):
    night_light = "org.kde.KWin.NightLight"
    kwin = closing(StandIn(session.bus.address, "org.kde.KWin", {(night_light, "enabled"): ("b", True)}))
    session.start()
    user = open_window()
    user.open_page("Automatic")
    user.sees("No light sensor was found")
    assert not user.find(ROOM).isEnabled()
    user.click("Use the webcam…")
    user.sees("No picture is kept")
    user.click("Cancel")
    assert "ambient" not in config(session)
    user.click("Use the webcam…")
    user.click("Use the webcam")
    assert config(session)["ambient"] == {"enabled": True, "sensor": "camera"}
    user.click(ROOM)
    user.click(ROOM)
    user.click("Cancel")
    assert not (config(session)["ambient"]["enabled"] or user.find(ROOM).isChecked())

    user.sees("Night Light has the colour")
    user.sees("your time zone names no place")
    kwin.change("/org/kde/KWin/NightLight", night_light, "enabled", False)
    user.click("Warm at night")
    user.until(lambda: user.service.state.daemon["night"]["on"])
    warm = []
    for city in ("Accra (Africa)", "Nauru (Pacific)", "Colombo (Asia)", "Guayaquil (America)"):
        sunset = user.service.state.daemon["night"]["sunset"]
        user.click("Set the place")
        user.fill(Place=city)
        user.click("Save")
        user.until(lambda before=sunset: user.service.state.daemon["night"]["sunset"] != before)
        session.ctl("set-night", "on", "--wait")  # which ends a dusk's slow change
        if warm := xvfb.white_drive()[2] < 0.8 * xvfb.white_drive()[0]:  # it is dark in one of them
            break
    assert warm and "From sunset, today at " in user.text
    blue = xvfb.white_drive()[2]
    user.find("Warmth at night").setFocus()
    user.press(Key.Key_End)
    user.until(lambda: xvfb.white_drive()[2] < 0.6 * blue)
    user.click("Warm at night")
    user.until(lambda: xvfb.white_drive()[2] == approx(xvfb.white_drive()[0]))


def test_unused_screens_are_dimmed_and_a_film_keeps_its_light(session, row, open_window):
    for connector in ("DP-1", "DP-2"):
        row.add(connector)
    server = row.server
    server.start("openbox", "--sm-disable", HOME=str(session.folder))
    eventually(lambda: server.display.get_selection_owner(server.display.get_atom("WM_S0")) != X.NONE)

    def opened(name, x):
        window = server.root.create_window(0, 0, 200, 100, 0, X.CopyFromParent)
        window.set_wm_class(name, name)
        eventually(lambda: window.map() or window.get_attributes().map_state == X.IsViewable)
        server.run("wmctrl", "-ir", str(window.id), "-e", f"0,{x},50,-1,-1")
        return window

    def lit(*nits):
        user.until(lambda: [row.light(each) for each in row.devices] == approx(nits, rel=0.02))

    session.start()
    session.ctl("set-max", "200", "--wait")
    film, editor = opened("Player", 700), opened("Editor", 50)
    before = session.config_path.read_text()
    user = open_window()
    user.open_page("Automatic")
    user.click(UNUSED)
    lit(200, 60)
    user.click(FILMS)
    server.run("wmctrl", "-ir", str(film.id), "-b", "add,fullscreen")
    server.run("wmctrl", "-ia", str(editor.id))
    lit(200, 200)
    user.until(lambda: "steady" in session.displays()["DP-2"]["reason_kinds"])
    row.paint("DP-2", 16)
    user.wait(1)
    assert row.light("DP-2") == approx(200, rel=0.02)
    user.click(FILMS)
    lit(200, 30)  # so the mode has seen the dark picture
    user.click(UNUSED)
    assert session.config_path.read_text().strip() == before.strip()

    user.open_section("Rules")
    user.click("Add a rule")
    menu = user.find("Open windows").menu()
    user.until(lambda: [each.text() for each in menu.actions()] == ["Editor", "Player"])
    menu.actions()[0].trigger()
    user.fill(Screens="The screen that shows the application", Dim="50 %")
    user.click("Save")
    lit(100, 100)  # the second by its dark picture
