"""The window's first page against the real service, with the light read on the devices' side."""

import signal
import time

import pytest
from jeepney import new_method_return
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible
from PySide6.QtWidgets import QApplication, QLabel
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.services.stand_in import StandIn
from rig.window import Key, name_of

MONITOR, LAPTOP = "Studio", "Built-in display"


@pytest.fixture
def desk(session, row):
    row.add("DP-1", "Studio")
    row.add("eDP-1", "Laptop")
    session.start()
    session.ctl("set-max", "200", "--wait")
    return row


def test_the_first_start_asks_once_and_the_answer_sets_the_starting_levels(session, desk, open_window):
    session.ctl("set-mode", "auto", "--wait")
    user = open_window(first=True)
    user.sees("Should bright pages be dimmed, dark ones, or neither?")
    user.sees("Recommended")
    user.until(lambda: name_of(QApplication.focusWidget()) == "Bright pages")
    user.until(lambda: desk.light("DP-1") == approx(160, rel=0.03))  # on a white page
    user.press(Key.Key_Tab)
    user.press(Key.Key_Return)
    user.until(lambda: desk.light("DP-1") == approx(200, rel=0.03))
    desk.server.paint(20)
    user.until(lambda: desk.light("DP-1") == approx(140, rel=0.03))
    assert {each["mode"] for each in session.displays().values()} == {"auto"}
    user = open_window(first=True)
    user.find(f"Brightness of {MONITOR}")
    assert "Should bright" not in user.text


def test_each_slider_sets_the_light_on_a_scale_that_looks_even(desk, open_window):
    user = open_window()
    user.drag(f"Brightness of {MONITOR}", [0.5])
    # Midway in CIE lightness between 2 cd/m², which is L* 4.5, and 400 lies L* 52.3, or 20.4 %.
    user.until(lambda: desk.light("DP-1") == approx(81.5, rel=0.03))
    assert desk.light("eDP-1") == approx(200, rel=0.01)
    user.drag("Brightness of all displays", [0.7, 1.1])
    user.until(lambda: [desk.light(each) for each in desk.devices] == approx([163, 300], rel=0.04))
    box = user.find(f"Brightness of {LAPTOP}, in cd/m²")
    box.setFocus()
    box.selectAll()
    for key in (Key.Key_9, Key.Key_5, Key.Key_Return):
        user.press(key)
    user.until(lambda: desk.light("eDP-1") == approx(95, rel=0.01))
    user.drag("Warmth", [0.7])
    user.until(lambda: desk.server.white_drive("DUMMY1")[2] < 0.7 * desk.server.white_drive("DUMMY1")[0])
    user.click("Back to neutral white")
    user.until(lambda: len(set(desk.server.white_drive("DUMMY1"))) == 1)


@pytest.mark.parametrize("pause_s", [0.03, 0.45], ids=["smooth", "halting"])
def test_a_drag_costs_a_monitor_one_write_a_second_and_ends_where_it_was_let_go(desk, open_window, pause_s):
    user, monitor = open_window(), desk.devices["DP-1"]
    user.find("Brightness of all displays")
    count, writes, began_s = round(4 / pause_s), len(monitor.sets), time.monotonic()
    user.drag(
        "Brightness of all displays", [0.45 + 0.55 * step / count for step in range(count + 1)], pause_s
    )
    user.until(lambda: monitor.code == 100)
    assert 3 <= len(monitor.sets) - writes <= 1 + time.monotonic() - began_s


def test_a_move_is_not_lost_when_the_window_closes_at_once(desk, open_window):
    open_window().drag(f"Brightness of {MONITOR}", [0.5, 0.6, 1])
    open_window().until(lambda: desk.light("DP-1") == approx(400, rel=0.01))


def test_a_displays_page_follows_the_light_and_says_why_and_from_where(session, desk, open_window):
    user = open_window()
    user.open_display(MONITOR)
    session.ctl("set-max", "300", "-d", "DP-1")
    desk.paint("DP-1", 10)
    for words in ("150 cd/m² now", "Gives 40 to 400 cd/m², as you have declared."):
        user.sees(words)
    user.sees("Dimmed to 50 % for this picture.")
    user.until(lambda: user.find(f"Brightness of {MONITOR}, in cd/m²").value() == 300)
    assert user.find(f"Brightness of {MONITOR}").marks == [approx(desk.light("DP-1"), rel=0.01)]


def test_it_follows_plugging_and_restarts_and_can_open_before_the_service(
    session, devices, monitor, open_window
):
    user = open_window()
    user.sees("lumad is not running")
    for number in (signal.SIGTERM, signal.SIGKILL):
        session.start()
        user.find("Brightness of Simulated")
        session.stop(number)
        user.find("Start lumad")
    session.start()
    second = devices.add_monitor("DP-1", bus=5)
    devices.plug("DP-1", True)
    user.until(lambda: user.find("Brightness of Simulated (1), in cd/m²").text() == "~165 cd/m²")
    user.drag("Brightness of Simulated (1)", [1])
    user.until(lambda: second.code == 100)
    for connector in ("DP-1", "HDMI-A-1"):
        devices.plug(connector, False)
    user.sees("No display was found")
    assert not [each for each in user.controls() if "Brightness" in name_of(each)]


def test_a_problem_comes_with_its_fix_and_a_monitors_name_stays_text(session, devices, open_window):
    devices.add_monitor(edid=make_edid(name="<h1>A&B</h1>"), faults=["dead"])
    session.start()
    user = open_window()
    user.click("Cannot be dimmed")
    user.sees("Turn DDC/CI on in the monitor's menu.")
    user.sees("Log out and in again")
    assert "<h1>A&B</h1> · HDMI-A-1" in user.text
    assert {each.textFormat() for each in user.window.findChildren(QLabel)} == {Qt.TextFormat.PlainText}


def test_input_and_volume_are_asked_for_only_when_opened_and_sent_only_on_a_command(desk, open_window):
    user, monitor = open_window(), desk.devices["DP-1"]
    user.open_display(MONITOR)
    user.find(f"Ask {MONITOR} for its controls")
    assert monitor.capabilities_reads == 0
    user.click(f"Ask {MONITOR} for its controls")
    inputs = user.find(f"Input of {MONITOR}")
    user.until(lambda: inputs.count() == 3)
    user.click(f"Switch the input of {MONITOR}")
    user.sees("input_read_back = false")
    inputs.setFocus()
    user.press(Key.Key_Up)
    user.drag(f"Volume of {MONITOR}", [0.5, 0.6, 1])
    user.until(lambda: monitor.volume == 100)
    user.click(f"Mute or unmute {MONITOR}")
    user.until(lambda: monitor.volume == 0)
    assert (inputs.currentText(), monitor.input) == ("DisplayPort 1", 0x11)
    user.click(f"Switch the input of {MONITOR}")
    user.until(lambda: monitor.input == 0x0F)
    assert "input_read_back" not in user.text


def test_tab_reaches_every_control_in_order_and_each_has_a_name(desk, open_window):
    user = open_window()
    user.until(lambda: name_of(QApplication.focusWidget() or user.window) == "Brightness of all displays")
    user.press(Key.Key_End)
    user.until(lambda: desk.light("DP-1") == approx(400, rel=0.01))
    for page in ("Light", "Automatic", "Presets", "Displays"):
        user.open_page(page)
        reached = []
        while QApplication.focusWidget() not in reached:
            reached.append(QApplication.focusWidget())
            user.press(Key.Key_Tab)
        wanted = [
            each
            for each in user.controls()
            if each.isEnabled() and each.focusPolicy() & Qt.FocusPolicy.TabFocus and not each.focusProxy()
        ]
        assert all(QAccessible.queryAccessibleInterface(each).text(QAccessible.Text.Name) for each in wanted)
        unreached = {
            name_of(each) for each in wanted if each not in reached and not each.inherits("QRadioButton")
        }
        assert (page, unreached) == (page, set())
        if page == "Light":
            sliders = [name_of(each) for each in reached if each.inherits("QSlider")]
            assert sliders[1:] == [f"Brightness of {LAPTOP}", f"Brightness of {MONITOR}", "Warmth"]


def test_presets_the_night_and_the_pause_are_on_the_first_page_and_move_nothing(session, desk, open_window):
    user = open_window()
    user.find("Night")
    user.wait(0.05)  # for the layout
    places = {
        each: each.mapTo(user.window, each.rect().center()) for each in user.controls() if name_of(each)
    }
    user.click("Night")
    user.until(lambda: desk.light("DP-1") == approx(40, rel=0.05) and user.find("Night").isChecked())
    user.click("Back to my own")
    user.until(lambda: desk.light("DP-1") == approx(200, rel=0.02))
    desk.paint("DP-1", 10)
    user.until(lambda: desk.light("DP-1") == approx(100, rel=0.02))
    user.click("Pause for 30 minutes")
    user.until(lambda: desk.light("DP-1") == approx(200, rel=0.02))
    user.sees("until ")
    assert places == {each: each.mapTo(user.window, each.rect().center()) for each in places}
    user.click("Pause")
    user.until(lambda: desk.light("DP-1") == approx(100, rel=0.02))
    user.click("Warm at night")
    user.until(lambda: session.displays()["DP-1"]["night"])


def test_a_display_is_named_given_a_curve_unlinked_ignored_and_taken_back(session, desk, open_window):
    desk.configure("# mine\n")
    before, user = session.config_path.read_text(), open_window()
    user.open_display(MONITOR)
    user.find(f"Name of {MONITOR}").setFocus()
    for key in (Key.Key_Space, Key.Key_X, Key.Key_Return):
        user.press(key)
    user.find("Curve of x").setFocus()
    user.press(Key.Key_Down)
    user.until(lambda: session.displays()["DP-1"]["curve"] == "srgb")
    user.click("Move together")
    assert "linked = false" in session.config_path.read_text()
    user.click("Ignore x")
    user.sees("This display is ignored")
    assert list(session.displays()) == ["eDP-1"]
    user.click("Use this display again")
    user.click("Move together")
    user.find("Name of x").setFocus()
    for key in (Key.Key_End, Key.Key_Backspace, Key.Key_Return):
        user.press(key)
    user.find(f"Name of {MONITOR}")
    assert session.config_path.read_text().split() == before.split()


def test_four_displays_fit_a_small_screen_and_one_with_no_ddc_says_so_calmly(session, row, open_window):
    for connector in ("DP-1", "DP-2", "eDP-1"):
        row.add(connector)
    row.add("HDMI-A-1", "Television", faults=["dead"])
    session.start(settle=False)
    user = open_window()
    user.window.resize(1366, 680)  # less a panel and a title bar
    user.find("Dimmed in software")
    user.wait(0.05)  # for the layout
    assert user.window.tabs.currentWidget().verticalScrollBar().maximum() == 0
    assert "/dev" not in user.text and "DDC" not in user.text
    user.click("Dimmed in software")
    user.sees("Turn DDC/CI on in the monitor's menu.")


class Portal(StandIn):
    """Its Settings interface, as xdg-desktop-portal's XML has it."""

    PLACE, KEY = (
        ("/org/freedesktop/portal/desktop", "org.freedesktop.portal.Settings"),
        ("org.freedesktop.appearance", "color-scheme"),
    )

    def answer(self, call, member):
        assert (member, call.body) == ("Read", self.KEY)
        return new_method_return(call, "v", (("v", ("u", 1)),))


def test_it_follows_the_dark_and_the_light_theme(session, desk, open_window, closing):
    portal = closing(Portal(session.bus.address, "org.freedesktop.portal.Desktop", {}))
    user = open_window()
    user.find("Warmth")

    def lightness():
        picture = user.window.grab().toImage()
        levels = sorted(
            picture.pixelColor(x, y).lightness() for x in range(0, 800, 9) for y in range(0, 500, 9)
        )
        return levels[len(levels) // 2]

    user.until(lambda: lightness() < 70)
    portal.signal(*Portal.PLACE, "SettingChanged", "ssv", *Portal.KEY, ("u", 2))
    user.until(lambda: lightness() > 200)
