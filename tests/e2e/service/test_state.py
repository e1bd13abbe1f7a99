"""The installed service on state that is old, damaged, set aside, too large, or on a full disk."""

import json
import shutil
import signal

import pytest
from pytest import approx

from rig.common import CHECKOUT, eventually
from rig.small_disk import SmallDisk

RELEASED = CHECKOUT / "tests/unit/store/state-cd86a56"
MEASURED, MATCHED = "Simulated-6adba4", "Simulated-6da213"


@pytest.fixture
def released(session, row):
    """The desk at which cd86a56 was killed, with the state that it left."""
    row.add("DP-1", code=3)
    row.add("DP-2", declared=False, low_nits=50, high_nits=420, bend=1.6, code=10)
    shutil.copytree(RELEASED, session.state_folder)
    return row


@pytest.fixture
def disk(closing, session):
    return closing(SmallDisk(session.state_folder))


def problems(session):
    return json.loads(session.ctl("status", "--json").stdout)["problems"]


def sources(session):
    return [each["source"] for each in session.displays().values()]


def stored(path):
    return json.loads(path.read_text())["records"]


def edit(path, change):
    document = json.loads(path.read_text())
    change(document["records"])
    path.write_text(json.dumps(document))


def test_the_released_state_gives_the_light_that_it_gave(session, released):
    session.start()
    assert (sources(session), problems(session)) == (["measured", "matched"], [])
    eventually(lambda: [released.light("DP-1"), released.light("DP-2")] == approx([45, 45], rel=0.02))
    session.ctl("calibrate", "undo", "-d", "DP-1")
    assert session.displays()["DP-1"]["range"] == approx([40, 380])
    before, after = (stored(each / "calibrations.json") for each in (RELEASED, session.state_folder))
    for kind in ("verifications", "visual_checks"):
        assert after[MEASURED][kind] == before[MEASURED][kind]
    assert after[MATCHED] == before[MATCHED]
    assert stored(session.state_folder / "ambient.json") == stored(RELEASED / "ambient.json")


def test_one_bad_record_is_set_aside_alone_and_is_told_of_until_it_is_mended(session, released):
    path, aside = (session.state_folder / f"calibrations.json{end}" for end in ("", ".unreadable-1"))
    edit(path, lambda records: records[MATCHED]["current"].update(black=7))
    assert session.run("lumad", "--restore").returncode == 0
    assert aside.name in session.run("lumactl", "doctor").stdout
    for _ in range(2):
        session.start()
        (problem,) = problems(session)
        assert (sources(session), MATCHED in problem, aside.name in problem) == (
            ["measured", "assumed"],
            True,
            True,
        )
        session.stop()
    assert list(stored(aside)) == [MATCHED]
    edit(aside, lambda records: records[MATCHED]["current"].update(black=None))
    session.start()
    assert (sources(session), problems(session)) == (["measured", "matched"], [])


def test_a_cut_off_file_keeps_its_whole_records_and_is_told_of_until_it_is_deleted(session, released):
    path = session.state_folder / "calibrations.json"
    path.write_bytes(path.read_bytes()[:-1000])
    session.start()
    assert (sources(session), len(problems(session))) == (["declared", "matched"], 1)
    path.with_name("calibrations.json.unreadable-1").unlink()
    assert problems(session) == []


def test_a_file_that_an_earlier_release_set_aside_is_taken_back_under_what_came_since(session, released):
    path = session.state_folder / "calibrations.json"
    path.rename(path.with_name("calibrations.json.unreadable-1"))
    test = {"made_s": 1.8e9, "passed": True, "limit": 0.1, "contrast_error": 0.01, "white": 411, "black": 1}
    path.write_text(json.dumps({"format": 1, "records": {MEASURED: {"verifications": [test]}}}))
    for _ in range(2):
        session.start()
        assert (sources(session), problems(session)) == (["measured", "matched"], [])
        assert [each["white"] for each in stored(path)[MEASURED]["verifications"]] == [400, 333, 300, 411]
        session.stop()


def test_a_later_release_s_fields_are_passed_through(session, released):
    def add_fields(records):
        records[MEASURED]["novelty"] = records[MEASURED]["current"]["novelty"] = [1, "two"]

    edit(path := session.state_folder / "calibrations.json", add_fields)
    edit(choices := session.state_folder / "choices.json", lambda records: records["*"].update(novelty=3))
    session.start()
    assert (sources(session), problems(session)) == (["measured", "matched"], [])
    session.ctl("calibrate", "undo", "-d", "DP-1")
    session.ctl("set-max", "111", "--wait")
    record = stored(path)[MEASURED]
    assert record["novelty"] == record["previous"]["novelty"] == [1, "two"]
    assert stored(choices)["*"].items() >= {"ceiling_nits": 111, "novelty": 3}.items()


def test_a_file_that_the_release_wrote_past_its_own_limit_opens(session, released):
    path = session.state_folder / "calibrations.json"
    edit(path, lambda records: records[MEASURED]["visual_checks"][0].update(padding="x" * 17_000_000))
    session.start()
    assert (sources(session), problems(session)) == (["measured", "matched"], [])


def test_on_a_full_disk_a_command_acts_and_says_that_it_is_not_saved(session, disk, light):
    session.start()
    session.ctl("set-max", "100", "--wait")
    disk.fill()
    for command in (("set-max", "300", "--wait"), ("set-mode", "fixed"), ("pause",)):
        (line,) = session.ctl(*command).stderr.splitlines()
        assert "no space left" in line
    assert light() == approx(300, rel=0.015)
    assert stored(session.state_folder / "choices.json")["*"]["ceiling_nits"] == 100
    disk.free()
    assert session.ctl("resume").stderr == ""
    assert problems(session) == []
    assert stored(session.state_folder / "choices.json")["*"]["ceiling_nits"] == 300


@pytest.mark.parametrize("laptop", [False, True])
def test_on_a_full_disk_crashes_on_a_dark_picture_leave_the_light_as_it_was(
    session, devices, disk, xvfb, laptop
):
    device = devices.add_laptop(code=1000) if laptop else devices.add_monitor(code=100)
    before_nits = device.light_nits()
    xvfb.paint(20)
    disk.fill()
    for _ in range(3):
        session.start()
        assert "cannot be saved" in session.display()["reason"]
        session.stop(signal.SIGKILL)
        assert device.light_nits(xvfb.white_drive()) == before_nits


def test_the_state_is_for_its_user_alone(session, light):
    session.start()
    session.ctl("set-max", "100", "--wait")
    assert {each.stat().st_mode & 0o777 for each in session.state_folder.iterdir()} == {0o600}
