import dataclasses
import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lumad.store import records
from lumad.store.contrasts import ContrastRecord
from lumad.store.controls import ControlRecord
from lumad.store.devices import NamedDevice
from lumad.store.habits import HabitRecord
from lumad.store.records import ALL_DISPLAYS, Choice
from lumad.store.store import Store
from lumad.store.wiring import Wiring
from rig.simulation import Simulation


def test_format_1_opens_whole(tmp_path):
    """These files stand for what users have stored: never edit them."""
    state = Store(shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "state"))
    assert state.problems == []
    left, other = state.choice_for("Left-0a1b2c"), state.choice_for("Other")
    assert (left.ceiling_nits, left.mode, left.kelvin, left.paused_until_s) == (120, "fixed", 0, 0)
    assert (other.ceiling_nits, other.mode, other.kelvin, other.paused_until_s) == (300, "fixed", 5000, -1)
    record = state.backlights.records["Left-0a1b2c"]
    assert (record.max_code, record.code, record.first_share, record.rest_code) == (100, 31, 0.5, 73)
    assert (record.ledger.writes_on(739971), record.ledger.last_dimming_wall_s) == (7, 1797832000.5)
    assert state.baselines.records["0/61"].green == [0, 31000, 65000]
    calibration, stored = state.calibration_for("Left-0a1b2c"), state.calibrations.records["Left-0a1b2c"]
    assert (calibration.whites[1], calibration.response[2], calibration.sensor) == (
        [50, 160],
        [0.002, 0.22, 1],
        [0.2, -20],
    )
    assert (calibration.ramp[1], calibration.ambient_nits, calibration.readings[0][6]) == (
        [0, 65000],
        0.1,
        2100,
    )
    assert (stored.previous["whites"], stored.verifications[0]["white"]) == ([[50, 115]], 350)


def test_the_state_that_release_a0d813f_wrote_opens_whole(tmp_path):
    """Its service was killed after some commands. Never edit these files either."""
    stored = Path(__file__).with_name("state-a0d813f")
    state, display = Store(shutil.copytree(stored, tmp_path / "state")), "Simulated-9e3942"
    choice = state.choice_for(display)
    assert (choice.ceiling_nits, choice.mode, choice.kelvin, choice.curve) == (180, "comfort", 5000, "srgb")
    assert (state.backlights.records[display].rest_code, state.lessons_for(display)["ambient"]) == (
        49,
        [[200, 180]],
    )
    assert state.baselines.records["0/59"].red[:3] == [0, 257, 514]
    assert state.calibration_for(display).whites[0] == [0, 45]
    assert (state.permissions.records["screencast"].token, state.problems) == ("a-token", [])


def test_the_state_that_release_cd86a56_wrote_opens_whole(tmp_path):
    """It has a calibration, a match, test results and lessons. Never edit these files either."""
    stored = Path(__file__).with_name("state-cd86a56")
    folder = shutil.copytree(stored, tmp_path / "state")
    state, measured, matched = Store(folder), "Simulated-6adba4", "Simulated-6da213"
    assert state.problems == []
    assert state.calibration_for(measured).whites[-1] == approx([100, 400])
    assert state.calibration_for(matched).matched
    tests = state.calibrations.records[measured]
    assert [(each["white"], each["passed"]) for each in tests.verifications] == [
        (400, True),
        (333, True),
        (300, False),
    ]
    assert (tests.visual_checks[0]["passed"], state.lessons_for(matched)["ambient"]) == (
        True,
        [[200, 220], [10, 90]],
    )
    for file in state.files:
        if file.records:
            assert file.save_or_refuse("new", next(iter(file.records.values())))
    for path in stored.iterdir():
        saved = json.loads((folder / path.name).read_text())
        del saved["records"]["new"]
        assert saved == json.loads(
            path.read_text()
        )  # no field is lost, and none is added that it would refuse


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "damaged"),
        ("[]", "not a lumad state file"),
        ('{"format": 2, "records": {"*": {"ceiling_nits": 50}}}', "a newer lumad"),
        ('{"format": 1, "records": {"*": {"ceiling_nits": NaN}}}', "out of range"),
        ('{"format": 1, "records": {"*": []}}', "the fields are missing"),
    ],
)
def test_an_unreadable_file_is_kept_and_never_overwritten(tmp_path, text, cause):
    for number in (1, 2):
        (tmp_path / "choices.json").write_text(text)
        state = Store(tmp_path)
        state.choose(ALL_DISPLAYS, Choice(ceiling_nits=100))
        state.save()
        assert cause in state.problems[0].cause
        assert (tmp_path / f"choices.json.unreadable-{number}").read_text() == text
    assert Store(tmp_path).choice_for("any").ceiling_nits == 100


junk = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=6,
)
KINDS = {
    "ambient": records.Lessons,
    "backlights": records.BacklightRecord,
    "baselines": records.Baseline,
    "calibrations": records.Calibrations,
    "choices": Choice,
    "contrasts": ContrastRecord,
    "controls": ControlRecord,
    "corrections": records.StoredLesson,
    "devices": NamedDevice,
    "habits": HabitRecord,
    "monitors": records.MonitorRecord,
    "night": records.StoredNight,
    "offsets": records.Offset,
    "onsets": records.Onset,
    "portal": records.Permission,
    "ports": records.Port,
    "presets": records.Applied,
    "reminders": records.Reminder,
    "wiring": Wiring,
}


def test_every_file_is_tried_with_junk():
    assert len(KINDS) == len(Store(None).files)


@pytest.mark.parametrize("name", KINDS)
@settings(max_examples=30)
@given(data=st.data())
def test_any_record_is_read_or_set_aside(tmp_path_factory, name, data):
    fields = {each.name: junk for each in dataclasses.fields(KINDS[name])}
    record = data.draw(st.fixed_dictionaries(fields) | st.fixed_dictionaries({}, optional=fields) | junk)
    folder = tmp_path_factory.mktemp("state")
    (folder / f"{name}.json").write_text(json.dumps({"format": 1, "records": {"a": record}}))
    state = Store(folder)
    read = any(file.records for file in state.files)
    # Of a display's two calibrations, the sound one is read and the other set aside.
    assert bool(state.problems) != read or (read and name == "calibrations")
    state.save()
    assert state.saved


def test_a_choice_for_all_replaces_each_display_s_own_and_keeps_the_rest():
    state = Store(None)
    state.choose("left", Choice(ceiling_nits=100, mode="fixed"))
    state.choose(ALL_DISPLAYS, Choice(ceiling_nits=200))
    assert state.choice_for("left") == Choice(ceiling_nits=200, mode="fixed")


def test_where_nothing_can_be_saved_the_ramp_is_left_alone_and_the_backlight_works(tmp_path):
    (tmp_path / "file").touch()
    simulation = Simulation(folder=tmp_path / "file" / "state")
    screen = simulation.add()
    simulation.start()
    simulation.set_max(300)
    simulation.run(5)
    assert screen.ramp.white_drive == [1, 1, 1]
    assert screen.light_nits == approx(300, abs=3.6)
    assert "cannot be saved" in simulation.desk.status()["problems"][0]
