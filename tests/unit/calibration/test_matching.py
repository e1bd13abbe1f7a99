"""Matching by eye, on displays whose true light only the test knows."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumactl.calibration.matching import Match
from lumactl.calibration.readings import BadMeasurement
from lumad.light.calibration import Calibration
from lumad.light.panel import PERCEPTUAL, Panel, Source
from rig.hardware import true_panel
from rig.screens.eye import ASSUMED, Lamp, matched, worst_error


@given(
    st.floats(20, 60),
    st.floats(270, 500),
    st.floats(0.7, 2.2),
    st.floats(2.1, 2.3),
    st.sampled_from([300, 400]),
)
def test_a_monitor_of_unknown_range_and_bend_ends_within_5_percent(low, high, bend, gamma, reference_high):
    own = Lamp(ASSUMED, lambda share: low + (high - low) * share**bend, gamma)
    reference = Lamp(Panel(reference_high / 10, reference_high, Source.DECLARED))
    panel = matched(own, reference)
    assert max(len(own.codes), len(reference.codes)) <= 9
    assert worst_error(own, panel) < 0.05


@pytest.mark.parametrize(
    ("estimate", "truth"),
    [
        (ASSUMED, true_panel.backlight_nits),
        (Panel(5, 300, Source.ASSUMED, max_code=96_000, floor_code=1920), lambda share: 3 + 450 * share),
        (
            Panel(5, 300, Source.ASSUMED, curve=PERCEPTUAL),
            lambda share: 4 + 400 * PERCEPTUAL.lights[round(100 * share)],
        ),
        (ASSUMED.squeezed(20, 80), lambda share: 50 + 300 * (share - 0.2) / 0.6),
    ],
    ids=["a bend that is no power", "a laptop", "a laptop that looks even", "only some codes work"],
)
def test_other_backlights_end_within_5_percent(estimate, truth):
    own = Lamp(estimate, truth)
    panel = matched(own, Lamp(Panel(40, 400, Source.MEASURED)))
    assert (panel.source, panel.estimated) == ("matched", False)
    assert worst_error(own, panel) < 0.05


def test_the_range_of_a_straight_backlight_is_found():
    panel = matched(Lamp(ASSUMED, lambda share: 50 + 350 * share), Lamp(Panel(30, 350, Source.DECLARED)))
    assert (panel.low_nits, panel.high_nits) == (approx(50, rel=0.1), approx(400, rel=0.03))


def test_a_step_is_2_percent_of_the_adjusted_display():
    own, reference = Lamp(ASSUMED), Lamp(Panel(40, 400, Source.DECLARED))
    match, lights = Match(own, reference), []
    for brighter in (True, True, False, False, False, False):
        lights.append(own.light)
        match.step(brighter)
    assert np.diff(np.log(lights)) == approx(math.log(1.02) * np.array([1, 1, -1, -1, -1]))
    assert (len(own.codes), len(reference.codes)) == (1, 1)


def test_a_backlight_that_cannot_be_moved_takes_one_level_and_can_be_the_reference():
    own = Lamp(ASSUMED, lambda share: 210, fixed_code=100)
    assert matched(own, Lamp(Panel(40, 400, Source.DECLARED))).high_nits == approx(210, rel=0.015)
    own, reference = (
        Lamp(ASSUMED, lambda share: 50 + 350 * share),
        Lamp(Panel(30, 300, Source.DECLARED), fixed_code=100),
    )
    assert worst_error(own, matched(own, reference)) < 0.05
    assert reference.codes == [100]


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 130)), min_size=6, max_size=6))
def test_any_answers_keep_the_writes_and_give_a_sound_calibration_or_a_refusal(runs):
    own, reference = Lamp(ASSUMED), Lamp(Panel(40, 400, Source.DECLARED))
    match = Match(own, reference)
    try:
        for number, (brighter, count) in enumerate(runs):
            for _ in range(count):
                match.step(brighter)
                assert min(own.light, reference.light) > 0.5
            if number % 2:
                match.accept()
        Calibration(0, match.whites(), matched=True)
    except BadMeasurement:
        pass
    assert max(len(own.codes), len(reference.codes)) <= 9
