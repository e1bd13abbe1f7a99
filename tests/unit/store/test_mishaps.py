"""The store under damage, a full disk and interruptions."""

import contextlib
import errno
import json
import os
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.store import files
from lumad.store.records import ALL_DISPLAYS, Calibrations, Choice, Lessons
from lumad.store.store import Store
from rig.simulation import Simulation
from rig.small_disk import SmallDisk

KEYS = ("Left-0a1b2c", "Right-77aa01@DP-2", "eDP-1/hdr", "*")
NAMES = {"choices": "choices.json", "calibrations": "calibrations.json", "lessons": "ambient.json"}


def result(number):
    return {"made_s": number, "passed": True, "limit": 0.1, "contrast_error": 0, "white": 350, "black": 1}


def calibration(number):
    return {"made_s": number, "whites": [[0, 40], [100, 300 + number]]}


def record(kind, number):
    return {
        "choices": Choice(ceiling_nits=100 + number, mode="fixed"),
        "calibrations": Calibrations(calibration(number), calibration(0), [result(number)]),
        "lessons": Lessons([[10, 50 + number]]),
    }[kind]


def file_of(state, kind):
    return state.lessons["ambient"] if kind == "lessons" else getattr(state, kind)


class Killed(BaseException):
    pass


@contextlib.contextmanager
def mishap(kind, after):
    """After so many steps on the disk it is full for good, or the process is dead and cleans nothing up."""
    steps = iter(range(after))
    dead = []

    def failing(real, needs_room):
        def step(*arguments, **options):
            if dead or (next(steps, None) is None and (needs_room or kind == "killed")):
                if needs_room:
                    os.ftruncate(arguments[0], os.fstat(arguments[0]).st_size // 2)
                dead.extend([True] * (kind == "killed"))
                raise Killed if dead else OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments, **options)

        return step

    with contextlib.ExitStack() as stack, contextlib.suppress(Killed):
        stack.enter_context(mock.patch("os.fsync", failing(lambda descriptor: None, needs_room=True)))
        for name in ("rename", "replace", "unlink"):
            stack.enter_context(mock.patch(f"os.{name}", failing(getattr(os, name), needs_room=False)))
        yield


def damage(path, start, length, junk):
    """Return the keys of the records that it may have touched."""
    data = path.read_bytes()
    start = 14 + start % (len(data) - 14)  # the format's number is spared, as another says "a newer lumad"
    touched = set()
    for key, fields in json.loads(data)["records"].items():
        begin = data.index(text := json.dumps({key: fields})[1:-1].encode())
        if start < begin + len(text) and begin < start + max(length, 1):
            touched.add(key)
    path.write_bytes(data[:start] + junk + data[start + length :])
    return touched


kinds = st.sampled_from(list(NAMES))
mishaps = st.tuples(st.sampled_from(["full", "killed"]), st.integers(0, 12))
junk = st.binary(max_size=8) | st.text('{}[]",:\\0 ', max_size=3).map(str.encode)


@given(
    kinds,
    st.tuples(st.integers(0, 10_000), st.sampled_from([0, 1, 1, 2, 30, 10_000]), junk),
    st.lists(st.tuples(mishaps, kinds, st.sampled_from(KEYS)), max_size=4),
)
def test_damage_a_full_disk_and_interruptions_leave_every_other_record_whole(
    tmp_path_factory, damaged, harm, lives
):
    folder, expected = tmp_path_factory.mktemp("state"), {}
    with mishap("full", after=1000):
        state = Store(folder)
        for kind in NAMES:
            for number, key in enumerate(KEYS, 1):
                expected[kind, key] = [record(kind, number)]
                assert file_of(state, kind).save_or_refuse(key, record(kind, number))
    unsure = {(damaged, key) for key in damage(folder / NAMES[damaged], *harm)}
    for number, (what, kind, key) in enumerate(lives, 10):
        with mishap(*what):
            file = file_of(Store(folder), kind)
            expected[kind, key].append(record(kind, number))  # a kill may come before the save or after
            if file.save_or_refuse(key, record(kind, number)):
                expected[kind, key] = [record(kind, number)]
            else:
                expected[kind, key].pop()
        if kind == damaged:  # it may be merged with what is taken back, and one for all replaces the others
            unsure |= {(kind, each) for each in KEYS if each == key or (kind, key) == ("choices", "*")}
    for _ in range(2):
        with mishap("full", after=1000):
            state = Store(folder)
        for kind, key in expected.keys() - unsure:
            assert file_of(state, kind).records.get(key) in expected[kind, key]


@given(st.sampled_from(sorted(Path(__file__).with_name("format-1").iterdir())), st.binary(max_size=60))
def test_any_bytes_are_read_or_kept_and_told_of(tmp_path_factory, path, data):
    folder = tmp_path_factory.mktemp("state")
    (folder / path.name).write_bytes(data)
    assert len(Store(folder).problems) == 1
    assert (folder / f"{path.name}.unreadable-1").read_bytes() == data


def write(path, records):
    path.write_text(json.dumps({"format": 1, "records": records}))


def test_one_bad_test_costs_a_display_neither_its_calibration_nor_its_other_tests(tmp_path):
    tests = [result(1), {"passed": "yes"}, result(3)]
    write(tmp_path / "calibrations.json", {"a": {"current": calibration(1), "verifications": tests}})
    for _ in range(2):
        state = Store(tmp_path)
        assert state.calibrations.records == {"a": Calibrations(calibration(1), None, tests[::2])}
        assert "has no verdict" in state.problems[0].cause
    aside = json.loads((tmp_path / "calibrations.json.unreadable-1").read_text())
    assert aside["records"] == {"a": {"verifications": [{"passed": "yes"}]}}


def test_what_is_taken_back_yields_to_what_came_since_and_comes_back_only_once(tmp_path):
    write(tmp_path / "choices.json.unreadable-1", {"a": {"ceiling_nits": 120, "kelvin": 5000}})
    write(tmp_path / "choices.json", {"*": {"ceiling_nits": 200}})
    write(tmp_path / "calibrations.json.unreadable-1", {"a": {"current": calibration(1)}})
    write(tmp_path / "calibrations.json", {"a": {"current": calibration(2)}})
    write(tmp_path / "ambient.json.unreadable-1", {"a": {"points": [[0, 30], [300, 100]]}})
    write(tmp_path / "ambient.json", {"a": {"points": [[300, 200]]}})
    state = Store(tmp_path)
    assert state.choice_for("a") == Choice(ceiling_nits=200, kelvin=5000)
    assert state.calibrations.records["a"] == Calibrations(calibration(2), calibration(1))
    assert (state.lessons_for("a")["ambient"], state.problems) == ([[0, 30], [300, 200]], [])
    state.forget_choices(ALL_DISPLAYS)
    state.save()
    assert Store(tmp_path).choice_for("a") == Choice()


def test_a_file_is_never_written_past_the_size_that_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 5000)
    file, tests = Store(tmp_path).calibrations, []
    while file.save_or_refuse("a", Calibrations(verifications=[*tests, result(len(tests))])):
        tests.append(result(len(tests)))
    assert "would be over" in file.write_problem
    state = Store(tmp_path)
    assert (state.calibrations.records["a"].verifications, state.problems) == (tests, [])
    assert 4900 < (tmp_path / "calibrations.json").stat().st_size <= 5000


@pytest.mark.parametrize("laptop", [False, True])
def test_the_light_holds_the_ceiling_while_the_disk_is_full_and_follows_the_picture_after(
    tmp_path, closing, laptop
):
    disk = closing(SmallDisk(tmp_path / "state"))
    simulation = Simulation(folder=tmp_path / "state")
    screen = simulation.add("eDP-1" if laptop else "DP-1", laptop=laptop)
    screen.show(255)
    simulation.start()
    disk.fill()
    simulation.set_max(300)
    screen.show(20)
    simulation.run(100)
    assert (screen.light_nits, screen.monitor.light_nits()) == approx((300, 300), rel=0.015)
    disk.free()
    simulation.run(70)
    assert (screen.light_nits, simulation.desk.status()["problems"]) == (approx(150, rel=0.015), [])
    assert Store(tmp_path / "state").choice_for("any").ceiling_nits == 300
