"""`lumactl match`, with an eye that reads both displays' light on their own side."""

import os
import pty
import signal
import subprocess

import pytest
from pytest import approx

from rig.common import PATIENCE_S, eventually
from rig.hardware import true_panel
from rig.screens.eye import perfect_eye

OWN, REFERENCE = "DP-2", "DP-1"
MATCH = ("lumactl", "match", "-d", OWN, "--to", REFERENCE)


@pytest.fixture
def pair(session, row):
    row.add(REFERENCE)
    row.add(OWN, declared=False, low_nits=50, high_nits=420, bend=1.6)
    session.start()
    session.ctl("set-max", "220", "--wait")
    return row


def begin(session, *options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return session.spawn(*MATCH, *options, **pipes)


def judge(row, process):
    """Give the ratio of the two patches at each question."""
    ratios = []
    while process.stdout.readline():
        lights = row.centre(OWN), row.centre(REFERENCE)
        ratios.append(lights[0] / lights[1])
        print(perfect_eye(*lights), file=process.stdin, flush=True)
        assert len(ratios) < 200
    assert process.wait(PATIENCE_S) == 0, process.stderr.read()
    return ratios


def is_within_5_percent(row):
    for nits in (70, 130, 260):
        row.session.ctl("set-max", str(nits), "--wait")
        assert row.light(OWN) == approx(nits, rel=0.05)


def test_a_perfect_eye_matches_an_unknown_monitor_and_undo_goes_back(session, pair):
    before_nits, writes = pair.light(OWN), [len(each.sets) for each in pair.devices.values()]
    assert before_nits != approx(220, rel=0.05)
    ratios = judge(pair, begin(session, "--wait"))
    assert ratios[1] / ratios[0] in (approx(1.02, abs=0.002), approx(1 / 1.02, abs=0.002))
    assert all(
        len(each.sets) - count <= 12 for each, count in zip(pair.devices.values(), writes, strict=True)
    )
    assert (pair.light(OWN), pair.light(REFERENCE)) == (approx(220, rel=0.05), approx(220, rel=0.01))
    session.stop()
    session.start()
    display = session.displays()[OWN]
    assert (display["source"], display["estimated"], display["range"]) == (
        "matched",
        False,
        approx([50, 420], rel=0.1),
    )
    assert "as matched by eye" in session.run("lumactl", "doctor").stdout
    is_within_5_percent(pair)
    session.ctl("set-max", "220")
    session.ctl("calibrate", "undo", "-d", OWN, "--wait")
    assert (session.displays()[OWN]["source"], pair.light(OWN)) == ("assumed", approx(before_nits, rel=0.01))


def test_with_no_ramp_the_patchs_grey_makes_the_steps(session, pair):
    pair.configure(f'[display."{OWN}"]\nramp = false\n')
    session.ctl("reload")
    judge(pair, begin(session))
    is_within_5_percent(pair)


def test_a_match_to_an_estimate_is_an_estimate_and_a_declared_range_outranks_it(session, pair):
    session.configure("")
    session.ctl("reload")
    process = begin(session)
    output, said = process.communicate("what\n\n\r\n\n", PATIENCE_S)
    assert (process.returncode, output.count("\n")) == (0, 4)
    assert '"what" is no answer' in said and "an estimate itself" in said
    assert [session.displays()[OWN][key] for key in ("source", "estimated")] == ["matched", True]
    session.configure(f'[display."{OWN}"]\nmax_luminance = 420\n')
    session.ctl("reload")
    assert [session.displays()[OWN][key] for key in ("source", "estimated")] == ["declared", False]
    assert "outranks a match" in begin(session).communicate("", PATIENCE_S)[1]


@pytest.mark.parametrize(
    "leaving", [None, signal.SIGINT, signal.SIGKILL], ids=["end of input", "Ctrl-C", "kill"]
)
def test_leaving_early_changes_nothing(session, pair, leaving):
    session.ctl("set-temp", "4000", "--wait")
    lights = [pair.light(each) for each in pair.devices]
    process = begin(session)
    for answer in ("+", "", "-"):
        process.stdout.readline()
        print(answer, file=process.stdin, flush=True)
    process.stdout.readline()
    assert (
        pair.pixel(OWN, 240, 240) == pair.pixel(REFERENCE, 400, 240) == [255] * 3 != pair.pixel(OWN, 210, 240)
    )
    if leaving:
        process.send_signal(leaving)
    said = process.communicate(timeout=PATIENCE_S)[1]
    assert process.returncode != 0 and ("nothing has changed" in said or leaving is signal.SIGKILL)
    eventually(lambda: [pair.light(each) for each in pair.devices] == approx(lights, rel=0.01))
    assert not (session.state_folder / "calibrations.json").exists()


def test_in_a_terminal_each_key_counts_at_once(session, pair):
    near, far = pty.openpty()
    process = session.spawn(*MATCH, stdin=far, stdout=subprocess.PIPE)

    def await_level(number):
        while not process.stdout.readline().startswith(f"Level {number}"):
            assert process.poll() is None

    await_level(1)
    nits = pair.centre(OWN)
    os.write(near, b"\x1b[A")
    eventually(lambda: pair.centre(OWN) == approx(1.02 * nits, rel=0.002))
    eventually(lambda: os.write(near, b"\x1b") and process.poll() == 1)
    assert session.displays()[OWN]["source"] == "assumed"
    for each in (near, far):
        os.close(each)


def test_what_cannot_be_matched_is_refused_before_anything_moves(session, pair):
    (session.folder / "m.csv").write_text(true_panel.as_csv())
    session.ctl("calibrate", "import", "m.csv", "-d", OWN, "--wait")
    writes = [each.sets for each in pair.devices.values()]
    for to, words in ((OWN, "itself"), (REFERENCE, "is measured"), ("DP-9", "unknown display")):
        result = session.run(*MATCH[:-1], to)
        assert (result.returncode, result.stderr.count("\n"), words in result.stderr) == (2, 1, True)
    assert [each.sets for each in pair.devices.values()] == writes
