"""Expected values come from colour-science and from the CIE's published white points."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.light.colour import SRGB, Primaries, white_point

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # about its optional dependencies
    import colour

P3 = Primaries((0.68, 0.32), (0.265, 0.69), (0.15, 0.06), (0.3127, 0.3290))


@pytest.mark.parametrize("kelvin", [1000, 1500, 2000, 2856, 3400, 4000])
def test_warm_whites_are_black_bodies(kelvin):
    spectrum = colour.sd_blackbody(kelvin, colour.SpectralShape(360, 780, 1))
    assert white_point(kelvin) == approx(colour.XYZ_to_xy(colour.sd_to_XYZ(spectrum)), abs=6e-4)


@pytest.mark.parametrize(("kelvin", "name"), [(5000, "D50"), (5500, "D55"), (6500, "D65"), (7500, "D75")])
def test_cool_whites_are_daylight(kelvin, name):
    expected = colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"][name]
    assert white_point(kelvin) == approx(expected, abs=2e-4)


def test_the_locus_runs_to_25000_k_without_a_jump():
    assert white_point(24_986) == approx(colour.temperature.CCT_to_xy_CIE_D(25_000), abs=1e-5)
    steps = np.diff([white_point(kelvin) for kelvin in range(1000, 25_001, 5)], axis=0)
    assert np.abs(steps).max() < 1e-3
    assert (steps[:, 0] < 0).all()


def test_6500_k_is_neutral_on_an_srgb_panel():
    assert SRGB.gains_for(white_point(6500)) == (1, 1, 1)
    assert SRGB.shares == approx((0.2126, 0.7152, 0.0722), abs=1e-4)


@pytest.mark.parametrize(("primaries", "space"), [(SRGB, "sRGB"), (P3, "Display P3")])
@pytest.mark.parametrize("kelvin", [2500, 4000, 5000, 12_500])
def test_the_gains_show_the_white_on_this_panel(primaries, space, kelvin):
    gains = primaries.gains_for(white_point(kelvin))
    shown = colour.RGB_to_XYZ(gains, space)
    assert colour.XYZ_to_xy(shown) == approx(white_point(kelvin), abs=2e-4)
    assert primaries.luminance(gains) == approx(shown[1], abs=2e-4)


@given(st.integers(1000, 25_000))
def test_gains_only_take_light_away_and_no_more_than_they_must(kelvin):
    gains = SRGB.gains_for(white_point(kelvin))
    assert min(gains) >= 0
    assert max(gains) == 1


def test_nonsense_primaries_are_not_believed():
    assert P3.plausible
    assert not Primaries(*[(0.0, 0.0)] * 4).plausible
    assert not Primaries(SRGB.blue, SRGB.green, SRGB.red, SRGB.white).plausible
