"""Modes `oled` and `comfort`. Expected values are the method's formulas and tables."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.modes.comfort import Comfort
from lumad.modes.oled import Oled, alpha
from lumad.modes.settings import ModeSettings, OledSettings
from lumad.modes.wish import Abilities, Settings
from lumad.picture.statistics import dark_and_bright_means
from rig.pictures import picture


def margins(wish):
    return wish.tone.black * 255, 255 - wish.tone.white * 255


def at_full_peak(form="table"):
    return Settings(500, ModeSettings(oled=OledSettings(threshold=255, form=form)))


@given(st.lists(st.integers(0, 255), min_size=1))
def test_the_dark_and_bright_means_are_the_weighted_sums(levels):
    frame, levels = picture(*levels), np.array(levels)
    expected = [
        levels @ weights / weights.sum() if weights.any() else levels.mean()
        for weights in (1 - levels / 255, levels / 255)
    ]
    assert dark_and_bright_means(frame.mean, frame.mean_square) == approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("level", "least", "most"),
    [
        *((0, 0, 20), (31, 0, 20), (32, 5, 20), (63, 5, 20), (64, 10, 20), (95, 10, 20), (96, 15, 20)),
        *((127, 15, 20), (128, 20, 15), (159, 20, 15), (160, 20, 10), (191, 20, 10), (192, 20, 5)),
        *((242, 20, 5), (243, 20, 0), (255, 20, 0)),
    ],
)
def test_the_tables_of_pmin_and_pmax(level, least, most):
    assert margins(Oled().step(picture(level), at_full_peak(), 0)) == approx((least, most))


@pytest.mark.parametrize(
    ("form", "level", "least", "most"),
    [
        *(("proportional", 0, 0, 20), ("proportional", 51, 4, 16), ("proportional", 255, 20, 0)),
        *(("half", 0, 0, 20), ("half", 127, 20, 20), ("half", 191, 20, 10), ("half", 255, 20, 0)),
        ("half", 50, 20 * 50 / 127, 20),
    ],
)
def test_the_proportional_forms(form, level, least, most):
    assert margins(Oled().step(picture(level), at_full_peak(form), 0)) == approx((least, most))


@pytest.mark.parametrize("mode", [Oled, Comfort])
@pytest.mark.parametrize(("levels", "nits"), [((0,), 500), ((64,), 500), ((64, 255), 375), ((255,), 250)])
def test_the_peak_falls_from_level_64_to_half_the_ceiling(mode, levels, nits):
    assert mode().step(picture(*levels), Settings(500), 0).white_nits == approx(nits)


def test_alpha_is_the_ratio_of_jnd_indices_and_scales_the_range():
    assert round(alpha(250, 500), 4) == 0.8558
    mapped = Oled().step(picture(255), Settings(500), 0).tone.apply(np.array([0, 100, 255]) / 255) * 255
    least = 0.8558 * 20
    assert mapped == approx([least, least + 100 * (255 - least) / 255, 255], abs=0.01)


def test_comfort_leaves_the_levels_alone():
    assert margins(Comfort().step(picture(255), Settings(500), 0)) == (0, 0)


def test_wobbling_across_a_step_of_the_table_changes_nothing_but_leaving_it_does():
    mode = Oled()
    seen = [
        margins(mode.step(picture(level), at_full_peak(), 10 * number + at_s))[0]
        for number, level in enumerate((63, 65, 62, 66, 70))
        for at_s in np.arange(0, 10, 0.5)
    ]
    assert seen[:80] == approx([5] * 80)
    assert seen[-1] == approx(10)


def test_with_no_ramp_the_peak_still_falls_and_the_reason_says_what_is_missing():
    wish = Oled().step(picture(255), Settings(500, display=Abilities(has_ramp=False)), 0)
    assert (wish.white_nits, margins(wish)) == (250, (0, 0))
    assert "needs a ramp" in wish.reason
