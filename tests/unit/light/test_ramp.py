import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.light import ramp
from lumad.light.panel import Panel, Source
from lumad.light.recipe import Recipe

sizes = st.sampled_from([2, 17, 256, 1024, 1025, 4096])
gains = st.tuples(*[st.floats(0, 1)] * 3)
gammas = st.floats(1.5, 3)


def recipe(gamma):
    return Recipe(Panel(40, 400, Source.DECLARED, gamma))


@st.composite
def calibrations(draw):
    levels = np.linspace(0, 1, draw(sizes))
    rows = [draw(st.floats(0.7, 1)) * levels ** draw(st.floats(0.7, 1.4)) for _ in range(3)]
    return np.rint(65535 * np.array(rows)).astype(np.uint16)


@given(calibrations(), gammas)
def test_neutral_gains_give_the_baseline_bit_for_bit(baseline, gamma):
    assert np.array_equal(recipe(gamma).table(baseline, (1, 1, 1)), baseline)


@given(calibrations(), gains, gammas)
def test_a_ramp_is_monotone_and_never_above_its_baseline(baseline, gains, gamma):
    table = recipe(gamma).table(baseline, gains).astype(int)
    assert (np.diff(table) >= 0).all()
    assert (table <= baseline).all()


@given(sizes, gains, gammas)
def test_every_level_s_light_is_scaled_by_the_gain(size, gains, gamma):
    light = (recipe(gamma).table(ramp.linear(size), gains) / 65535) ** gamma
    assert np.abs(light - np.outer(gains, np.linspace(0, 1, size) ** gamma)).max() < 1e-4


@given(calibrations(), gains, gammas)
def test_the_gains_can_be_read_back_from_a_table(baseline, gains, gamma):
    assert recipe(gamma).gains_of(recipe(gamma).table(baseline, gains), baseline) == approx(gains, abs=2e-3)


def test_zeros_and_noise_are_no_baseline_but_an_inversion_is():
    assert not ramp.shows_a_picture(np.zeros((3, 256), np.uint16))
    assert not ramp.shows_a_picture(np.random.default_rng(1).integers(0, 65535, (3, 256), np.uint16))
    assert ramp.shows_a_picture(ramp.linear(256)[:, ::-1])
