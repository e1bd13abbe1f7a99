"""Black bars, on samples of drawn screens. tests/unit/scenes has real films between bars."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx

from lumad.picture import bars
from lumad.picture.motion import Motion
from lumad.picture.statistics import measure
from lumadrivers.desktop.sampling import sample


def screen(top=0, bottom=0, left=0, right=0, black=0, flat=None):
    """Of 1280 x 720, with a noisy picture of mean level 150, or a flat one."""
    pixels = np.full((720, 1280, 3), black, np.uint8)
    inside = pixels[top : 720 - bottom, left : 1280 - right]
    inside[:] = flat or np.random.default_rng(0).integers(100, 201, (*inside.shape[:2], 1))
    return pixels


def mean_inside(pixels, before=bars.NO_BARS):
    pixels = sample(pixels)
    return measure(pixels, bars.find(pixels, before)).mean


@pytest.mark.parametrize("black", [0, 16])
@pytest.mark.parametrize(
    "sides",
    [
        (92, 92, 0, 0),
        (0, 0, 160, 160),
        (0, 0, 437, 437),
        (60, 140, 0, 0),
        (0, 180, 0, 320),
        (120, 0, 200, 0),
        (90,) * 4,
    ],
)
def test_bars_on_two_sides_or_more_are_left_out(sides, black):
    assert mean_inside(screen(*sides, black=black)) == approx(150, abs=2)


def test_a_slide_between_two_bars_is_the_picture():
    assert mean_inside(screen(left=160, right=160, flat=255)) == 255


@pytest.mark.parametrize(
    "settings",
    [
        {"bottom": 360},  # a terminal under a window
        {"top": 330, "bottom": 330},  # a stripe
        {"top": 100, "bottom": 100, "left": 200, "right": 200, "flat": 255},  # a window on a black desktop
        {"bottom": 200, "right": 300, "flat": 255},
        {"left": 200, "right": 200, "black": 30},  # a dark page's margins
    ],
)
def test_other_dark_parts_count(settings):
    assert bars.find(sample(screen(**settings))) == bars.NO_BARS


def test_a_photograph_between_the_text_of_a_black_page_has_no_bars():
    pixels = screen(200, 200)
    pixels[:200, ::9] = pixels[-200:, ::9] = 220
    assert bars.find(sample(pixels)) == bars.NO_BARS


def test_bars_outlast_a_dark_shot_but_not_a_picture_that_fills_them():
    known = bars.find(sample(screen(92, 92)))
    assert bars.find(sample(screen(92, 400, 500)), known) == known
    assert bars.find(sample(screen(bottom=92)), known) == bars.NO_BARS


shapes = st.tuples(st.integers(1, 16), st.integers(1, 16), st.just(3))


@given(
    shapes.flatmap(lambda shape: st.lists(arrays(np.uint8, shape, elements=st.sampled_from([0, 9, 99, 255]))))
)
def test_any_samples_leave_a_picture_and_are_judged(samples):
    motion, crop = Motion(), bars.NO_BARS
    for number, pixels in enumerate(samples):
        crop = bars.find(pixels, crop)
        assert crop.of(pixels).size
        change = motion.see(measure(pixels, crop), number / 4)
        assert change.cut if number == 0 else not (change.cut and (change.film or change.film_cut))
