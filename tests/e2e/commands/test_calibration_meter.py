"""What a meter asks of its user, why it fails, and which serial ports the search for it may probe."""

import json
import subprocess

import numpy as np
import pytest
from pytest import approx

from rig.common import eventually
from rig.hardware.meter import XMeter

PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
DESKTOP = [200] * 3
CAUSE = "Dark reading is not valid (too light)"


@pytest.fixture
def meter(session, devices, xvfb, closing):
    meter = closing(XMeter(session, xvfb, devices.add_monitor()))
    xvfb.paint(DESKTOP[0])
    xvfb.load_ramp(np.tile(np.arange(256) * 257, (3, 1)))
    session.configure('curve = "srgb"\nmode = "fixed"')
    session.start()
    return meter


def asked(process):
    return next(line for line in process.stderr if "press Enter" in line)


def answer(process):
    print(file=process.stdin, flush=True)


def greys_are_true(process, meter):
    output, errors = process.communicate(timeout=60)
    assert "press Enter" not in errors
    truth = [meter.true_xyz([level] * 3)[1] for level in range(0, 256, 15)]
    return json.loads(output)["luminances"] == approx(truth, rel=0.01)


def test_a_failed_dark_calibration_shows_its_cause_and_waits_for_the_user(session, meter):
    session.environment["SPOTREAD_HABITS"] = "calibrates too-light too-light"
    process = session.spawn("lumactl", "verify", "--json", **PIPES)
    for failed in (False, True, True):
        question = asked(process)
        assert (CAUSE in question, "Place cap" in question, meter.readings) == (failed, True, 0)
        answer(process)
    assert greys_are_true(process, meter)


@pytest.mark.parametrize(
    ("mishap", "questions", "square"),
    [
        ("uncalibrated", ["Place cap", CAUSE], DESKTOP),
        ("expired", ["Place cap", CAUSE], DESKTOP),
        ("misplaced", ["Sensor should be in surface position"], DESKTOP),
        ("unsynchronised", ["80% white test patch"], [204] * 3),
    ],
)
def test_in_mid_run_the_patch_makes_way_for_a_question_and_the_meter_is_put_back(
    session, meter, mishap, questions, square
):
    session.environment["SPOTREAD_HABITS"] = "too-light"
    meter.mishaps = {7: mishap}
    process = session.spawn("lumactl", "verify", "--json", **PIPES)
    for words, middle in [*((each, square) for each in questions), ("on the square again", [255] * 3)]:
        assert words in asked(process)
        eventually(lambda middle=middle: meter.patch() == middle)
        assert (meter.patch(5, 5), meter.readings) == (DESKTOP, 7)
        answer(process)
    eventually(lambda: meter.patch(5, 5) == [123] * 3)
    assert greys_are_true(process, meter)


@pytest.mark.parametrize(
    ("habits", "options", "said"),
    [
        ("calibrates too-light", [], CAUSE),
        ("busy", [], "Failed to initialise communications with instrument or wrong instrument"),
        ("firmwareless", [], "has no firmware"),
        ("", ["--display-type", "z"], "Failed to locate display type matching 'z'"),
    ],
)
def test_a_meter_that_cannot_start_has_its_cause_in_the_last_line(session, meter, habits, options, said):
    session.environment["SPOTREAD_HABITS"] = habits
    process = session.spawn("lumactl", "calibrate", *options, **PIPES)
    _, errors = process.communicate("\n", timeout=60)
    assert (process.returncode, meter.readings) == (1, 0)
    assert said in errors.splitlines()[-1]


def test_only_a_serial_port_that_the_user_names_is_probed(session, devices, meter):
    for name in ("ttyUSB0", "ttyUSB1", "ttyHS0", "rfcomm0"):
        (devices.root / "dev" / name).touch()
    probed = session.folder / "probed"
    meter.mishaps = {1: "lost", 2: "lost"}
    session.run("lumactl", "verify")
    assert (meter.readings, probed.exists()) == (1, False)
    session.run("lumactl", "verify", "--instrument", "/dev/ttyUSB1")
    assert (meter.readings, set(probed.read_text().split())) == (2, {"/dev/ttyUSB1"})


def test_an_inverted_screen_is_not_measured(session, meter, xvfb):
    session.ctl("set-max", "20", "--wait")
    xvfb.load_ramp(xvfb.ramp()[:, ::-1])
    result = session.run("lumactl", "calibrate")
    assert (result.returncode, meter.readings) == (1, 0)
    assert "inverted the screen" in result.stderr.splitlines()[-1]
