"""Expected values come from DICOM PS3.14, from dcmdspfn, and from the method's own figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.light import gsdf
from lumad.light.curves import Curve
from rig import oracles
from rig.common import real_data

GREYS = np.linspace(0, 1, 256)


def test_the_gsdf_agrees_with_table_b_1():
    indices, nits = np.loadtxt(real_data("gsdf_table_b1.csv"), delimiter=",", skiprows=1).T
    assert gsdf.luminance(indices) == approx(nits, rel=7e-4)
    assert [gsdf.index(each) for each in gsdf.luminance(indices)] == approx(indices, abs=0.1)


@pytest.mark.parametrize(("black", "white", "ambient"), [(1, 350, 0), (0.3, 120, 0.5), (0.06, 1000, 0)])
def test_the_gsdf_agrees_with_dcmdspfn(black, white, ambient):
    expected = oracles.dcmdspfn("+Il", black, white, "+Ca", ambient, "+Cd", 256)[:, 1]
    assert Curve("gsdf", ambient).greys(GREYS, black, white) + ambient == approx(expected, rel=5e-3)


@pytest.mark.parametrize(("white", "level"), [(600, 203), (300, 196)])
def test_four_tenths_of_white_moves_with_the_ceiling(white, level):
    assert np.abs(Curve("gsdf").greys(GREYS, 1, white) - 0.4 * white).argmin() == level


def test_gamma_and_srgb_run_from_black_to_white():
    assert Curve("gamma:2").greys(np.array([0, 0.5, 1]), 1, 101) == approx([1, 26, 101])
    assert Curve("srgb").greys(GREYS, 0, 100)[[10, 128, 188]] == approx([0.3035, 21.586, 50.289], abs=1e-3)


def test_black_is_raised_to_the_least_black_or_to_the_ratio_with_its_ambient_light():
    assert Curve("gsdf", least_black_nits=1.2).greys(GREYS, 0.3, 400)[0] == approx(1.2)
    assert Curve("gsdf", 0.2, most_ratio=350).greys(GREYS, 0.3, 419.8)[0] == approx(1.0)
    assert Curve("gsdf", least_black_nits=0.1).greys(GREYS, 0.3, 400)[0] == approx(0.3)


@given(
    st.sampled_from(["gsdf", "srgb", "gamma:1", "gamma:4"]),
    st.floats(0, 100),
    st.floats(0, 100),
    st.floats(0, 1),
    st.floats(2, 10_000),
)
def test_every_curve_rises_and_ends_at_white(name, ambient, least_black, black, white):
    greys = Curve(name, ambient, least_black).greys(GREYS, black, white)
    assert (np.diff(greys) >= 0).all()
    assert (greys[0] <= white / 2, greys[-1]) == (True, approx(white))
