"""The window's edits of the config, as the file and the light show them."""

import itertools
import tomllib

import pytest
from PySide6.QtCore import QPoint, Qt, QTime
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pytest import approx

from lumad.api import CALIBRATION_INTERFACE
from lumad.config.keys import load
from rig.window import Key, name_of

COMMENT = "# Mine, and to be kept\n"
RULES = (
    '[[rule]]\napplication = "mpv"  # films\npause = true\n\n[[rule]]\non_battery = true\npreset = "night"\n'
)
ODD_TEXTS = ("a\xa0b", "\ud800", "a\0\x1b\x85b", '"\\]#', "\ufeff\u202e", "9" * 400, ",", "²", "nan")


@pytest.fixture
def user(session, devices, xvfb, open_window):
    session.configure(COMMENT + RULES)
    devices.add_monitor()
    session.start()
    return open_window()


def test_a_range_is_refused_until_it_is_valid_and_then_sets_the_true_light(
    session, devices, xvfb, open_window
):
    monitor = devices.add_monitor()
    session.start()
    session.ctl("set-max", "120", "--wait")
    user = open_window()
    user.open_display("Simulated")
    user.sees("which is only a guess")
    user.click("Set the range of Simulated")
    user.fill(Dimmest="40,0 cd/m²", Brightest="many")
    user.click("Save")
    user.sees('Brightest white: "many" is not a number')
    assert not session.config_path.exists()
    user.fill(Brightest="400")
    user.press(Key.Key_Return)
    user.until(lambda: monitor.light_nits(xvfb.white_drive()) == approx(120, rel=0.01))
    user.sees("as you have declared")
    user.click("Undo")
    user.sees("which is only a guess")


def test_a_preset_is_added_applied_changed_and_removed(session, user):
    user.open_page("Presets")
    user.click("Add a preset")
    user.fill(Name="Night", Brightness="90")
    user.click("Save")
    user.sees("already")
    user.fill(Name='<i>"a".b', Mode="Keep the light steady")
    user.click("Save")
    user.until(lambda: '<i>"a".b' in user.service.state.presets)
    user.click("Apply the preset to all displays")
    sentence = "Sets the brightness to 90 cd/m² and the mode to “Keep the light steady”."
    user.until(lambda: user.rows[-1] == ['<i>"a".b', sentence, "In use"])
    user.click("Remove the preset")
    assert session.config_path.read_text().strip() == (COMMENT + RULES).strip()
    user.choose_row(1)
    assert not user.find("Remove the preset").isEnabled()
    user.click("Edit the preset")
    user.fill(Warmth="2700 K")
    user.click("Save")
    assert session.config_path.read_text().endswith("\n[preset.night]\ntemperature = 2700\n")
    user.click("Remove the preset")
    assert user.rows[1] == [
        "Night",
        "Sets the brightness to 40 cd/m², the warmth to 3400 K and the greys to the display's own.",
    ]


def test_the_schedule_is_picked_drawn_and_followed(session, user, xvfb):
    user.open_section("Schedule")
    for hour, nits in ((6, "250"), (18, "70")):
        user.click("Add a schedule entry")
        user.find("From: the time").setTime(QTime(hour, 0))
        user.fill(Until="The next entry", Brightness=nits, The_change="2 Hours")
        user.click("Save")
    samples = user.find("The schedule's day").samples
    hourly = [samples[hour * (len(samples) - 1) // 24].nits for hour in (3, 7, 12, 19, 21)]
    assert hourly == approx([70, (70 * 250) ** 0.5, 250, (70 * 250) ** 0.5, 70], rel=0.01)
    user.until(lambda: session.display()["max"] == 250)  # in the session it is noon
    user.click("Edit the schedule entry")
    user.fill(From="Before sunset")
    user.click("Save")
    assert user.rows[1] == ["30 minutes before sunset", "Over 2 hours, set the brightness to 70 cd/m²."]
    user.click("Set the place")
    user.fill(Place="A latitude and a longitude", Longitude="0°6' W")
    user.click("Save")
    user.sees("Give both")
    user.fill(Latitude="13 E")
    user.click("Save")
    user.sees('Latitude: "13 E" is a longitude')
    user.fill(Latitude="51,5")
    user.click("Save")
    text = session.config_path.read_text()
    assert text.startswith(COMMENT + RULES) and 'at = "sunset-30m"' in text
    assert text.endswith('[location]\nlatitude = 51.5\nlongitude = "0°6\' W"\n')


def test_a_new_entry_comes_with_its_end_and_its_time_is_dragged_or_moved_by_keys(session, user):
    def times():
        return [each["at"] for each in tomllib.loads(session.config_path.read_text())["schedule"]]

    def drag(handle, minute):
        day, start = user.find("The schedule's day"), handle.rect().center()
        QTest.mousePress(handle, Qt.MouseButton.LeftButton, pos=start)
        QTest.mouseMove(
            handle, start + QPoint(round(day.frame.width() * (minute - handle.value()) / 1440), 0)
        )
        QTest.mouseRelease(handle, Qt.MouseButton.LeftButton, pos=start)

    user.open_section("Schedule")
    user.click("Add a schedule entry")
    user.fill(From="Sunset", Warmth="3400 K", Brightness="70")
    user.click("Save")
    assert user.rows == [
        ["Sunset", "Over 30 minutes, set the brightness to 70 cd/m² and the warmth to 3400 K."],
        ["Sunrise", "Over 30 minutes, go back to my own brightness and my own warmth."],
    ]
    assert "location" not in session.config_path.read_text() and "never ends" not in user.text
    assert session.display()["temperature"] == 0  # in the session it is noon
    evening = user.find("Time of entry 1")
    user.wait(0.05)  # for the layout
    sunset = evening.value()
    drag(evening, sunset - 60)
    assert times() == ["sunset-60m", "sunrise"]
    drag(evening, 13 * 60)
    assert times() == ["13:00", "sunrise"]
    drag(evening, sunset + 5)
    assert times() == ["sunset", "sunrise"]
    user.click("Undo")
    evening.setFocus()
    for key in (Key.Key_PageUp, Key.Key_Left):
        user.press(key)
    user.until(lambda: times() == ["13:55", "sunrise"])
    for key in (Key.Key_End, Key.Key_Right):
        user.press(key)
    user.until(lambda: times() == ["sunset+5m", "sunrise"])
    user.choose_row(1)
    user.click("Remove the schedule entry")
    user.sees("warmth never ends")


def test_rules_are_edited_ordered_and_removed_with_their_comments_kept(session, user):
    user.open_section("Rules")
    user.click("Edit the rule")
    user.fill(Application="mpv, vlc")
    user.click("Save")
    assert session.config_path.read_text() == COMMENT + RULES.replace('"mpv"', '["mpv", "vlc"]')
    user.click("Move the rule down")
    assert user.rows == [
        ["While the computer is on battery", "On all screens, apply the preset “Night”."],
        ["While I am using mpv or vlc", "On all screens, pause the mode."],
    ]
    user.click("Add a rule")
    user.fill(Apply="Office")
    user.click("Save")
    user.sees("at least one condition")
    user.fill(I_am="Away for 1 second")
    user.click("Save")
    user.until(lambda: session.display()["preset"] == "office")
    user.click("Turn off")
    user.until(lambda: session.display()["preset"] is None)
    assert user.rows[-1][::2] == ["While I have been away for 1 second", "Turned off"]
    user.click("Remove the rule")
    assert len(user.rows) == 2


def test_a_rule_keeps_all_that_an_edit_does_not_touch(session, user):
    mine = (
        '[[rule]]\nApplication = ["a, b", "C*"]\nidle = 7 # long\ndisplay = ["gone-*", "hdmi-a-1"]\n'
        'pause = true\nsteady = true\nceiling = "77,5"\ncurve = "Gamma 2.4"\ndim = "25%"\n'
    )
    session.configure(mine)
    user.open_section("Rules")
    user.until(lambda: user.rows[0][1].startswith("On gone-* and Simulated, keep the light where it is, "))
    user.click("Edit the rule")
    user.fill(Dim="0,4")
    user.click("Save")
    assert session.config_path.read_text() == mine.replace('"25%"', "0.4")
    user.click("Edit the rule")
    user.click("gone-*")
    user.click("Save")
    assert 'display = "hdmi-a-1"\n' in session.config_path.read_text()
    user.click("Add a rule")
    user.fill(Screens="The screens that I am not using", Dim="25", Warmth="3400")
    user.click("Save")
    assert user.rows[-1][1] == "On the screens that I am not using, dim to 25 % and set the warmth to 3400 K."
    assert session.config_path.read_text().endswith('display = "unfocused"\ndim = 0.25\ntemperature = 3400\n')


def test_tab_reaches_every_control_of_each_section_and_each_has_a_name(session, user):
    session.configure(
        RULES + '[[schedule]]\nat = "sunset"\nmax = 50\n[[schedule]]\nat = "7:00"\nmax = "auto"'
    )
    user.open_section("Switches")
    user.sees(
        "Your own rule: While I am using mpv. On all screens, pause the mode. That can make the light jump"
    )
    for section, last in (
        ("Switches", "Use the webcam…"),
        ("Modes", "Pause"),
        ("Schedule", "Time of entry 2"),
        ("Rules", "Move the rule down"),
    ):
        user.open_section(section)
        user.find(last)
        reached = []
        while QApplication.focusWidget() not in reached[1:]:
            reached.append(QApplication.focusWidget())
            user.press(Key.Key_Tab)
        tabbed = (each for each in user.controls() if each.focusPolicy() & Qt.FocusPolicy.TabFocus)
        wanted = [each for each in tabbed if each.isEnabled() and not each.focusProxy()]
        assert all(map(name_of, wanted))
        assert [
            name_of(each) for each in wanted if not (each in reached or each.inherits("QRadioButton"))
        ] == []


def test_an_editors_changes_are_shown_and_never_overwritten(session, user):
    user.open_section("Rules")
    user.click("Edit the rule")
    user.fill(Power="Plugged in")
    session.configure(text := "[[rule]]\nfullscreen = true\npause = true\n")
    user.click("Save")
    user.sees("Another program has changed this entry")
    user.click("Cancel")
    assert (session.config_path.read_text(), user.rows) == (
        text,
        [["While I am using any application in full screen", "On all screens, pause the mode."]],
    )
    session.configure("mdoe = 1")
    user.sees('unknown key "mdoe"')
    assert not user.find("Add a rule").isEnabled()


def test_the_file_that_the_service_was_started_with_is_the_one_that_is_edited(session, monitor, open_window):
    (other := session.folder / "other.toml").write_text(RULES)
    session.start("--config", "other.toml")
    user = open_window()
    user.open_section("Rules")
    user.click("Remove the rule")
    assert "mpv" not in other.read_text() and "night" in other.read_text()


def test_an_edit_during_a_measurement_keeps_its_undo_and_is_loaded_afterwards(session, user):
    def call(name):
        hold = session.display()["id"], session.bus.connection.unique_name
        assert not session.call(name, "ss", *hold, interface=CALIBRATION_INTERFACE).body

    call("Hold")
    user.open_page("Presets")
    for name in ("Kept", "Undone"):
        user.click("Add a preset")
        user.fill(Name=name, Brightness="90")
        user.click("Save")
    user.until(
        lambda: any("once the measurement is over" in each["cause"] for each in user.service.state.problems)
    )
    user.sees("is saved.")
    user.click("Undo")
    assert "Kept" not in user.service.state.presets
    call("Release")
    user.until(lambda: "Kept" in user.service.state.presets)
    assert "Undone" not in user.service.state.presets


def test_a_no_break_space_in_a_name_is_a_space_and_shift_jis_stays(session, user):
    session.configure(before := "# 夜の設定、明るさ\r\n".encode("shift_jis") + RULES.encode())
    user.open_page("Presets")
    user.click("Add a preset")
    user.fill(Name="Büro\xa0夜", Brightness="90")
    user.click("Save")
    user.until(lambda: "Büro 夜" in user.service.state.presets)
    assert session.config_path.read_bytes().startswith(before)


def line_of(editor):
    """Where a field takes any text, if it does."""
    editor = editor.focusProxy() or editor
    return editor.lineEdit() if hasattr(editor, "lineEdit") else editor


@pytest.mark.parametrize(
    ("page", "button", "valid"),
    [
        ("Presets", "Add a preset", {"Brightness": "90"}),
        (
            "Schedule",
            "Add a schedule entry",
            {"From": "Sunset", "Brightness": "9"},
        ),
        ("Rules", "Add a rule", {"I_am": "1h", "Following": "Pause the mode"}),
        ("Switches", "Set the place", {"Place": "A latitude and a longitude", "Lat": "1", "Lon": "2"}),
        ("Displays", "Set the range of Simulated", {"Brightest": "300"}),
    ],
)
def test_any_text_in_any_field_is_saved_or_refused_with_its_cause(session, user, page, button, valid):
    (user.open_section if page in ("Switches", "Schedule", "Rules") else user.open_page)(page)
    user.click(button)
    keys = [key for key, each in user.front.editors.items() if line_of(each)]
    user.front.reject()
    for key, text in itertools.product(keys, ODD_TEXTS):
        session.configure(RULES)
        user.click(button)
        form = user.front
        user.fill(**valid, **{"Name": "Mine"} if page == "Presets" else {})
        line_of(form.editors[key]).setText(text)
        form.accept()
        if form.isVisible():
            assert ("Not saved" in user.text, session.config_path.read_text()) == (True, RULES)
            form.reject()
        else:
            assert load(session.config_path).problems == ()
