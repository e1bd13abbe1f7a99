"""Expected values come from clipping the pixels themselves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.modes.saver import Saver, clip_levels
from lumad.modes.wish import Abilities, Look, Settings
from lumad.picture.statistics import measure
from rig.pictures import line, picture, scene


def within(pixels, level, psnr_db):
    return np.mean((pixels - np.minimum(pixels, level).astype(float)) ** 2) <= 255**2 / 10 ** (psnr_db / 10)


@given(st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=1), st.floats(20, 60))
def test_the_clip_is_the_lowest_within_the_error(colours, psnr_db):
    pixels = line(*colours)
    (level,) = clip_levels(measure(pixels), (psnr_db,))
    assert within(pixels, level, psnr_db)
    assert level == 0 or not within(pixels, level - 1, psnr_db)


def test_the_backlight_is_that_of_the_clip_at_35_db():
    pixels = scene(0, 200)
    level = next(level for level in range(256) if within(pixels, level, 35))
    wish = Saver().step(measure(pixels), Settings(200), 0)
    assert wish.compensate
    assert wish.white_nits == approx(200 * (level / 255) ** 2.2)


def test_a_saturated_colour_counts_by_its_channel_and_not_by_its_luma():
    assert Saver().step(picture((0, 0, 255)), Settings(200), 0).white_nits > 180


def test_it_rises_at_once_and_falls_slowly():
    mode, dark, bright = Saver(), measure(scene(0, 60)), measure(scene(250, 255))
    script = ((0, dark), (5, bright), (10, dark), (10.5, dark), (16, dark))
    low, risen, cut, falling, fallen = (mode.step(frame, Settings(200), at_s) for at_s, frame in script)
    assert low.white_nits == fallen.white_nits == 50
    assert risen.white_nits == cut.white_nits > 180
    assert 140 < falling.white_nits < 180
    assert (falling.unfinished, fallen.unfinished) == (True, False)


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
