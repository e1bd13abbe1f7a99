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

MONITOR, LAPTOP = "Studio (DP-1)", "Laptop (eDP-1)"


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
    user.find(f"Ceiling of {MONITOR}")
    assert "Should bright" not in user.text


def test_each_slider_sets_the_light_on_a_scale_that_looks_even(desk, open_window):
    user = open_window()
    user.drag(f"Ceiling of {MONITOR}", [0.5])
    # Midway in CIE lightness between 2 cd/m², which is L* 4.5, and 400 lies L* 52.3, or 20.4 %.
    user.until(lambda: desk.light("DP-1") == approx(81.5, rel=0.03))
    assert desk.light("eDP-1") == approx(200, rel=0.01)
    user.sees("They differ")
    user.drag("Ceiling of all displays", [0.7, 1.1])
    user.until(lambda: [desk.light(each) for each in desk.devices] == approx([163, 300], rel=0.04))
    box = user.find(f"Ceiling of {LAPTOP}, in cd/m²")
    box.setFocus()
    box.selectAll()
    for key in (Key.Key_9, Key.Key_5, Key.Key_Return):
        user.press(key)
    user.until(lambda: desk.light("eDP-1") == approx(95, rel=0.01))
    user.drag("Colour temperature", [0.3])
    user.until(lambda: desk.server.white_drive("DUMMY1")[2] < 0.7 * desk.server.white_drive("DUMMY1")[0])
    user.until(lambda: not user.find("Native colour temperature").isChecked())
    user.click("Native colour temperature")
    user.until(lambda: len(set(desk.server.white_drive("DUMMY1"))) == 1)


@pytest.mark.parametrize("pause_s", [0.03, 0.45], ids=["smooth", "halting"])
def test_a_drag_costs_a_monitor_one_write_a_second_and_ends_where_it_was_let_go(desk, open_window, pause_s):
    user, monitor = open_window(), desk.devices["DP-1"]
    user.find("Ceiling of all displays")
    count, writes, began_s = round(4 / pause_s), len(monitor.sets), time.monotonic()
    user.drag("Ceiling of all displays", [0.45 + 0.55 * step / count for step in range(count + 1)], pause_s)
    user.until(lambda: monitor.code == 100)
    assert 3 <= len(monitor.sets) - writes <= 1 + time.monotonic() - began_s


def test_a_move_is_not_lost_when_the_window_closes_at_once(desk, open_window):
    open_window().drag(f"Ceiling of {MONITOR}", [0.5, 0.6, 1])
    open_window().until(lambda: desk.light("DP-1") == approx(400, rel=0.01))


def test_a_card_follows_the_light_and_says_why_and_from_where(session, desk, open_window):
    user = open_window()
    session.ctl("set-max", "300", "-d", "DP-1")
    desk.paint("DP-1", 10)
    user.sees(
        "150 cd/m² now\nDark picture: 50 % of the ceiling.\nGives 40 to 400 cd/m², as you have declared."
    )
    user.until(lambda: user.find(f"Ceiling of {MONITOR}, in cd/m²").value() == 300)
    assert user.find(f"Ceiling of {MONITOR}").marks == [approx(desk.light("DP-1"), rel=0.01)]


def test_it_follows_plugging_and_restarts_and_can_open_before_the_service(
    session, devices, monitor, open_window
):
    user = open_window()
    user.sees("lumad is not running")
    for number in (signal.SIGTERM, signal.SIGKILL):
        session.start()
        user.find("Ceiling of Simulated (HDMI-A-1)")
        session.stop(number)
        user.find("Start lumad")
    session.start()
    second = devices.add_monitor("DP-1", bus=5)
    devices.plug("DP-1", True)
    user.sees("About 165 cd/m² now")
    user.drag("Ceiling of Simulated (DP-1)", [1])
    user.until(lambda: second.code == 100)
    for connector in ("DP-1", "HDMI-A-1"):
        devices.plug(connector, False)
    user.sees("No display was found")
    assert not [each for each in user.controls() if "Ceiling" in name_of(each)]


def test_a_problem_comes_with_its_fix_and_a_monitors_name_stays_text(session, devices, open_window):
    devices.add_monitor(edid=make_edid(name="<h1>A&B</h1>"), faults=["dead"])
    session.start()
    user = open_window()
    user.sees("(no such device or address).\nTurn DDC/CI on in the monitor's menu.")
    user.sees("No ramp and no capture: no X server (DISPLAY is not set).\n")
    assert "<h1>A&B</h1>\n" in user.text
    assert {each.textFormat() for each in user.window.findChildren(QLabel)} == {Qt.TextFormat.PlainText}


def test_input_and_volume_are_asked_for_only_when_opened_and_sent_only_on_a_command(desk, open_window):
    user, monitor = open_window(), desk.devices["DP-1"]
    user.find(f"Input and volume of {MONITOR}")
    assert monitor.capabilities_reads == 0
    user.click(f"Input and volume of {MONITOR}")
    inputs = user.find(f"Input of {MONITOR}")
    user.until(lambda: inputs.count() == 3)
    inputs.setFocus()
    user.press(Key.Key_Up)
    user.drag(f"Volume of {MONITOR}", [0.5, 0.6, 1])
    user.until(lambda: monitor.volume == 100)
    user.click(f"Mute or unmute {MONITOR}")
    user.until(lambda: monitor.volume == 0)
    assert (inputs.currentText(), monitor.input) == ("DisplayPort 1", 0x11)
    user.click(f"Switch the input of {MONITOR}")
    user.until(lambda: monitor.input == 0x0F)


def test_tab_reaches_every_control_in_order_and_each_has_a_name(desk, open_window):
    user = open_window()
    user.until(lambda: name_of(QApplication.focusWidget() or user.window) == "Ceiling of all displays")
    user.press(Key.Key_End)
    user.until(lambda: desk.light("DP-1") == approx(400, rel=0.01))
    for page in ("Displays", "Modes", "Presets", "Schedule", "Rules"):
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
        if page == "Displays":
            sliders = [name_of(each) for each in reached if each.inherits("QSlider")]
            assert sliders[1:] == ["Colour temperature", f"Ceiling of {MONITOR}", f"Ceiling of {LAPTOP}"]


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
    user.find("Colour temperature")

    def lightness():
        picture = user.window.grab().toImage()
        levels = sorted(
            picture.pixelColor(x, y).lightness() for x in range(0, 800, 9) for y in range(0, 500, 9)
        )
        return levels[len(levels) // 2]

    user.until(lambda: lightness() < 70)
    portal.signal(*Portal.PLACE, "SettingChanged", "ssv", *Portal.KEY, ("u", 2))
    user.until(lambda: lightness() > 200)
