"""Expected values come from clipping the pixels themselves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.light.tone import KNEE_SLOPE, boosted
from lumad.modes.saver import Saver, knee_whites
from lumad.modes.wish import Abilities, Look, Settings
from lumad.picture.change import Change
from lumad.picture.statistics import measure
from rig.pictures import line, picture, scene


def psnr_db(pixels, white, top):
    """Of the picture as it is seen: straight up to the knee, then at a low slope up to `top`, then flat."""
    seen = np.minimum(np.minimum(pixels, white), white + KNEE_SLOPE * (pixels.astype(float) - top))
    return 10 * np.log10(255**2 / max(np.mean((pixels - seen) ** 2), 1e-9))


@given(st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=1), st.floats(20, 60), st.integers(0, 255))
def test_white_is_the_lowest_within_the_error(colours, allowed_db, top):
    pixels = line(*colours)
    (white,) = knee_whites(measure(pixels), top, (allowed_db,))
    assert psnr_db(pixels, white, top) >= allowed_db - 1e-6
    assert white <= KNEE_SLOPE * top + 1 or psnr_db(pixels, white - 1, top) < allowed_db


@given(st.floats(1, 2), st.floats(0, 1))
def test_a_boost_keeps_a_quarter_of_the_slope_up_to_the_knees_top(factor, top):
    levels = np.linspace(0, 1, 256)
    seen = boosted(levels, factor, top) / factor
    assert (np.diff(seen)[levels[1:] <= top] >= 0.25 / 255).all()
    assert (np.diff(seen) >= 0).all()
    assert (seen[0], seen[-1]) == approx((0, 1 / factor))
    assert (seen <= levels + 1e-12).all()


def test_the_backlight_is_that_of_35_db_with_99_percent_of_the_pixels_under_the_knees_top():
    pixels = scene(0, 200)
    wish = Saver().step(measure(pixels), Settings(200), 0)
    assert wish.compensate
    assert (pixels > wish.knee_top * 255 + 0.5).mean() <= 0.01
    white = 255 * (wish.white_nits / 200) ** (1 / 2.2)
    assert psnr_db(pixels, white, wish.knee_top * 255) == approx(35, abs=0.05)


def test_a_saturated_colour_counts_by_its_channel_and_not_by_its_luma():
    assert Saver().step(picture((0, 0, 255)), Settings(200), 0).white_nits > 180


def in_film(pixels, film_cut=False):
    return measure(pixels).again(Change(cut=False, film_cut=film_cut, film=True))


def test_it_rises_at_once_falls_at_a_cut_and_else_creeps():
    mode, dark, bright = Saver(), scene(0, 60), scene(250, 255)
    script = [(0, dark, False), (5, bright, False), (10, dark, True), (15, bright, False)]
    low, risen, cut, again = (
        mode.step(in_film(*frame), Settings(200), at_s).white_nits for at_s, *frame in script
    )
    assert low == cut == 50
    assert risen == again > 180
    falling = np.array([mode.step(in_film(dark), Settings(200), 20 + n / 8).white_nits for n in range(80)])
    assert (falling[8:] / falling[:-8]).min() >= 0.97
    assert falling[-1] < 0.85 * again


def test_a_page_that_has_scrolled_keeps_the_light_that_its_photographs_needed():
    mode = Saver()
    frames = [picture(30, 30, 30, peak).again(Change(cut=False, scrolled=True), peak) for peak in (255, 150)]
    lights = [mode.step(frames[at_s > 0], Settings(200), at_s).white_nits for at_s in range(30)]
    assert len(set(lights)) == 1


def test_white_that_only_the_close_look_found_keeps_nine_tenths():
    frame = picture(0)
    frame.still_peak = 255
    assert 180 <= Saver().step(frame, Settings(200), 0).white_nits < 200


@pytest.mark.parametrize(
    ("display", "why"),
    [
        (Abilities(has_ramp=False), "needs a ramp"),
        (Abilities(has_backlight=False), "needs a backlight"),
        (Abilities(wears=True), "no write budget"),
        (Abilities(oled=True), "OLED has no backlight"),
    ],
)
def test_where_it_cannot_work_it_holds_the_ceiling_says_why_and_captures_nothing(display, why):
    wish = Saver().step(picture(0), Settings(200, display=display), 0)
    assert (wish.white_nits, wish.compensate, Saver().look(display)) == (200, False, Look.NONE)
    assert why in wish.reason
