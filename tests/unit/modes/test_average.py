"""Expected values are the method's printed ones."""

import math

import numpy as np
import pytest
from pytest import approx

from lumad.modes.average import Average, duty
from lumad.modes.filters import LowPass
from lumad.modes.settings import AverageSettings, ModeSettings
from lumad.modes.wish import Settings
from lumad.picture.statistics import measure
from rig.pictures import picture

PERCENTS = (0, 0.3, 1.2, 2.9, 5.5, 8.9, 13.3, 18.7, 25.1, 32.5, 41.0, 50.5, 61.2, 73.0, 85.9, 100)
CLOCKS = (0, 2, 8, 19, 35, 57, 85, 120, 161, 208, 262, 323, 392, 467, 550, 640)


@pytest.mark.parametrize(
    ("colour", "total", "percent"), [((0, 63, 0), 189, 100), ((63, 0, 0), 125, 66), ((0, 0, 63), 93, 49)]
)
def test_pure_colours_are_weighted_at_six_bits(colour, total, percent):
    assert picture(colour).line_means * 3 == approx([total])
    assert round(100 * duty(picture(colour), 1) * 255 / 63) == percent


@pytest.mark.parametrize("colour", [(0, 0, 0), (200, 1, 0), (0, 90, 90), (10, 20, 30)])
def test_any_other_colour_counts_as_the_mean_of_its_channels(colour):
    assert picture(colour).line_means == approx([sum(colour) / 3])


@pytest.mark.parametrize("step", range(16))
def test_the_duty_of_sixteen_levels(step):
    frame = picture(17 * step)
    assert duty(frame, 1) == approx(step / 15)
    assert round(100 * duty(frame, 2.2), 1) == PERCENTS[step]
    assert round(640 * duty(frame, 2.2)) == CLOCKS[step]


def test_gamma_applies_to_each_line_before_the_lines_are_averaged():
    half = np.zeros((2, 2, 3), np.uint8)
    half[0] = 255
    assert duty(measure(half), 2.2) == approx(0.5)
    assert duty(measure(half.transpose(1, 0, 2)), 2.2) == approx(0.5**2.2)


@pytest.mark.parametrize(("high", "settled"), [(1, 0.993), (0.5, 0.484)])
def test_the_rc_filter_follows_the_printed_formula_over_fifty_periods(high, settled):
    low_pass, volts = LowPass(), 0
    low_pass.step(0, 10, 0)
    for period in range(50):
        low_pass.step(1, 10, period)
        low_pass.step(0, 10, period + high)
        volts = (volts + (1 - volts) * (1 - math.exp(-high / 10))) * math.exp((high - 1) / 10)
        assert low_pass.step(0, 10, period + 1) == approx(volts)
    assert round(volts, 3) == settled


def test_by_default_it_takes_a_second_and_keeps_three_tenths():
    mode = Average()
    assert mode.step(picture(0), Settings(200), 0).white_nits == approx(60)
    mode.step(picture(255), Settings(200), 10)
    assert mode.step(picture(255), Settings(200), 11).white_nits == approx(200 - 140 / math.e)


def test_its_settings_count():
    settings = Settings(200, ModeSettings(average=AverageSettings(gamma=2.2, time_constant=4, floor=0.1)))
    mode = Average()
    assert mode.step(picture(136), settings, 0).white_nits == approx(200 * 0.251, abs=0.1)
    mode.step(picture(0), settings, 0)
    assert mode.step(picture(0), settings, 4).white_nits == approx(20 + 30.2 / math.e, abs=0.1)
