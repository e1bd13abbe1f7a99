"""The window's edits of the config, as the file and the light show them."""

import itertools

import pytest
from pytest import approx

from lumad.api import CALIBRATION_INTERFACE
from lumad.config.keys import load
from rig.window import Key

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
    user.sees("which is only a guess")
    user.click("Set the range of Simulated (HDMI-A-1)")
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
    user.fill(Name="Night", Ceiling="90")
    user.click("Save")
    user.sees("already")
    user.fill(Name='<i>"a".b', Mode="Keep the light steady")
    user.click("Save")
    user.until(lambda: '<i>"a".b' in user.service.state.presets)
    user.click("Apply the preset to all displays")
    user.until(lambda: user.rows[-1] == ['<i>"a".b', "90 cd/m²", "", "Keep the light steady", "", "HDMI-A-1"])
    user.click("Remove the preset")
    assert session.config_path.read_text().strip() == (COMMENT + RULES).strip()
    user.choose_row(1)
    assert not user.find("Remove the preset").isEnabled()
    user.click("Edit the preset")
    user.fill(Colour="2700 K")
    user.click("Save")
    assert session.config_path.read_text().endswith("\n[preset.night]\ntemperature = 2700\n")
    user.click("Remove the preset")
    assert user.rows[1][:3] == ["night", "40 cd/m²", "3400 K"]


def test_the_schedule_is_edited_drawn_and_followed(session, user, xvfb):
    user.open_page("Schedule")
    for at, nits in (("06:00", "250"), ("6pm", "70")):
        user.click("Add a schedule entry")
        user.fill(From=at, Ceiling=nits, The_change="2h")
        user.click("Save")
    moments = user.find("The schedule's day").moments
    hourly = [moments[hour * (len(moments) - 1) // 24].nits for hour in (3, 7, 12, 19, 21)]
    assert hourly == approx([70, (70 * 250) ** 0.5, 250, (70 * 250) ** 0.5, 70], rel=0.01)
    user.until(lambda: session.display()["max"] == 250)  # in the session it is noon
    user.click("Edit the schedule entry")
    user.fill(From="sunset-30m", Your_longitude="0°6' W")
    user.click("Save")
    user.sees("Your latitude: give it too")
    user.fill(Your_latitude="13 E")
    user.click("Save")
    user.sees('Your latitude: "13 E" is a longitude')
    user.fill(Your_latitude="51,5")
    user.click("Save")
    assert user.rows[1] == ["30m before sunset", "70 cd/m²", "", "2h"]
    text = session.config_path.read_text()
    assert text.startswith(COMMENT + RULES) and text.endswith(
        '[location]\nlatitude = 51.5\nlongitude = "0°6\' W"\n'
    )


def test_a_warm_evening_needs_no_location_and_gets_its_morning(session, user):
    user.open_page("Schedule")
    user.click("Add a schedule entry")
    user.fill(From="Sunset", Colour="3400 K")
    user.click("Save")
    assert user.rows == [["Sunset", "", "3400 K", "30m"], ["Sunrise", "", "Back to my own", "30m"]]
    assert "location" not in session.config_path.read_text() and "never ends" not in user.text
    assert session.display()["temperature"] == 0  # in the session it is noon
    user.choose_row(1)
    user.click("Remove the schedule entry")
    user.sees("temperature never ends")


def test_rules_are_edited_ordered_and_removed_with_their_comments_kept(session, user):
    user.open_page("Rules")
    user.click("Edit the rule")
    user.fill(Application="mpv, vlc")
    user.click("Save")
    assert session.config_path.read_text() == COMMENT + RULES.replace('"mpv"', '["mpv", "vlc"]')
    user.click("Move the rule down")
    assert [row[0] for row in user.rows] == ["on battery", "mpv or vlc"]
    user.click("Add a rule")
    user.fill(Apply="office")
    user.click("Save")
    user.sees("at least one of the four conditions")
    user.fill(Idle="1s")
    user.click("Save")
    user.until(lambda: session.display()["preset"] == "office")
    user.click("Remove the rule")
    user.until(lambda: session.display()["preset"] is None)


def test_a_rule_that_dims_is_added_and_keeps_its_keys_when_it_is_edited(session, user):
    user.open_page("Rules")
    user.click("Add a rule")
    user.fill(On="Displays without the focus", Dim="25 %", Colour="3400")
    user.click("Save")
    assert user.rows[-1][1:] == ["Dim to 25 %, and temperature: 3400 K", "Displays without the focus"]
    user.click("Edit the rule")
    user.fill(Dim="0,4")
    user.click("Save")
    assert session.config_path.read_text().endswith('display = "unfocused"\ndim = 0.4\ntemperature = 3400\n')


def test_an_editors_changes_are_shown_and_never_overwritten(session, user):
    user.open_page("Rules")
    user.click("Edit the rule")
    user.fill(Power="On mains")
    session.configure(text := "[[rule]]\nfullscreen = true\npause = true\n")
    user.click("Save")
    user.sees("Another program has changed this rule")
    user.click("Cancel")
    assert (session.config_path.read_text(), user.rows) == (
        text,
        [["full screen", "Pause the mode", "All displays"]],
    )
    session.configure("mdoe = 1")
    user.sees('unknown key "mdoe"')
    assert not user.find("Add a rule").isEnabled()


def test_the_file_that_the_service_was_started_with_is_the_one_that_is_edited(session, monitor, open_window):
    (other := session.folder / "other.toml").write_text(RULES)
    session.start("--config", "other.toml")
    user = open_window()
    user.open_page("Rules")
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
        user.fill(Name=name, Ceiling="90")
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
    user.fill(Name="Büro\xa0夜", Ceiling="90")
    user.click("Save")
    user.until(lambda: "Büro 夜" in user.service.state.presets)
    assert session.config_path.read_bytes().startswith(before)


@pytest.mark.parametrize(
    ("page", "button", "valid"),
    [
        ("Presets", "Add a preset", {"Ceiling": "90"}),
        (
            "Schedule",
            "Add a schedule entry",
            {"From": "sunset", "Ceiling": "9", "Your_lat": "1", "Your_lon": "2"},
        ),
        ("Rules", "Add a rule", {"Idle": "1h", "Pause": "Yes"}),
        ("Displays", "Set the range of Simulated (HDMI-A-1)", {"Brightest": "300"}),
    ],
)
def test_any_text_in_any_field_is_saved_or_refused_with_its_cause(session, user, page, button, valid):
    user.open_page(page)
    user.click(button)
    keys = [
        key for key, each in user.front.editors.items() if not hasattr(each, "lineEdit") or each.lineEdit()
    ]
    user.front.reject()
    for key, text in itertools.product(keys, ODD_TEXTS):
        session.configure(RULES)
        user.click(button)
        form = user.front
        user.fill(**valid, **{"Name": "Mine"} if page == "Presets" else {})
        editor = form.editors[key]
        (editor.lineEdit() if hasattr(editor, "lineEdit") else editor).setText(text)
        form.accept()
        if form.isVisible():
            assert ("Not saved" in user.text, session.config_path.read_text()) == (True, RULES)
            form.reject()
        else:
            assert load(session.config_path).problems == ()
