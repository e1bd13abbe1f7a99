"""The window's words for a status of the real core, on simulated devices."""

import inspect
import re

import pytest

from lumactl.gui import sentences
from lumad.automation.rules import Facts
from lumad.display import status
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.errors import Gone
from lumadrivers.problems import Kind
from lumadrivers.sim.faults import Fault
from rig.simulation import Simulation


def shown_when_the_capture_fails(error):
    simulation = Simulation()
    simulation.add().capture.start = lambda on_frame, on_failure, *_: on_failure(error)
    simulation.start()
    simulation.set_mode("zones")
    simulation.runtime.run_for(10)
    (problem,) = simulation.status()["problem_details"]
    return sentences.with_fix(problem)


def test_a_bus_that_is_out_of_reach_is_not_blamed_on_the_ceiling(tmp_path):
    with pytest.raises(Gone) as caught:
        BlockingConnection(f"unix:path={tmp_path}/absent").join()
    assert shown_when_the_capture_fails(caught.value) == (
        "lumad has not found your desktop.",
        "Log out and in again, so that the service finds your desktop.",
    )


@pytest.mark.parametrize("words", ["out of reach", "in HDR", "UPower", "cannot be saved", "odd: run away"])
def test_no_words_in_a_cause_choose_the_fix(words):
    cause, fix = shown_when_the_capture_fails(Gone(f"it says {words}"))
    assert cause == "lumad cannot see the picture, so the light does not follow it."
    assert fix.startswith("Choose the mode that keeps the light steady")


def test_a_drivers_own_fix_is_shown_and_ends_the_sentence_of_the_status():
    simulation = Simulation()
    simulation.add(faults=[Fault.DEAD])
    simulation.start(30)
    shown = simulation.status()
    (problem,) = shown["problem_details"]
    assert (problem["kind"], problem["fix"]) == ("no_backlight", "turn DDC/CI on in the monitor's menu")
    assert shown["problems"] == [f"{problem['cause']}: turn DDC/CI on in the monitor's menu"]
    assert sentences.with_fix(problem)[1] == "Turn DDC/CI on in the monitor's menu."


def test_a_cause_of_a_known_kind_chooses_the_fix_before_the_lack_does():
    simulation = Simulation("[display.DP-1]\nbacklight = false\nramp = false\n")
    simulation.add()
    simulation.start()
    (problem,) = simulation.status()["problem_details"]
    assert sentences.with_fix(problem) == (
        "The config turns some of this display's controls off.",
        "Remove the line that turns it off from the config.",
    )


def test_the_window_says_who_has_set_what_whatever_a_rule_is_called():
    simulation = Simulation(
        '[preset.mine]\nmode = "fixed"\ntemperature = 4000\n[[rule]]\napplication = "a; b"\npreset = "mine"\n'
    )
    simulation.add()
    simulation.start()
    simulation.set_max("100")
    simulation.desk.tracker.see(Facts(False, ("a; b",)))
    simulation.runtime.run_for(10)
    assert sentences.why(simulation.status()).endswith(
        ". Brightness: set by you. Warmth, Mode: set by a rule (a; b)."
    )


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ('mode = "auto"', "This is your brightness for dark pictures."),
        ('mode = "zones"', "Dimmed to 50 % for this picture."),
        ('mode = "comfort"', "This picture gets the full brightness."),
        ('mode = "fixed"', "The light is the same for every picture."),
        (
            'curve = "gsdf"',
            "With the DICOM curve, the light stays steady. Its curve is an estimate until you",
        ),
    ],
)
def test_the_light_on_a_dark_picture_is_explained_from_values(config, expected):
    simulation = Simulation(config)
    simulation.add().show(20)
    simulation.start(30)
    assert sentences.why(simulation.status()).startswith(expected)


def test_every_kind_of_reason_and_of_problem_has_a_persons_words():
    source = inspect.getsource(status._reasons)
    kinds = {*re.findall(r'(?:parts\[|return \{)"(\w+)"', source)}
    kinds |= {"held", "unsaved", "no_picture", "film", "steady"}
    assert kinds == set(sentences._REASONS)
    for kind in set(Kind) - {Kind.OTHER, Kind.BAD_CONFIG, Kind.UNSAVED}:
        said = " ".join(sentences.with_fix({"kind": kind, "cause": "/dev/i2c-6", "fix": ""}))
        assert not re.search("/dev|ceiling|ramp", said)
