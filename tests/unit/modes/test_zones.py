"""Expected values are the method's: boundaries 64, 96, 160 and 190, and levels 0.5, 0.75 and 1."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumad.modes.settings import ModeSettings, ZoneSettings
from lumad.modes.wish import Settings
from lumad.modes.zones import Zones
from lumad.picture.change import Change
from rig.pictures import picture


def wishes(*levels):
    mode = Zones()
    return [mode.step(picture(level), Settings(200), 2 * number) for number, level in enumerate(levels)]


@pytest.mark.parametrize(
    ("colour", "luma"), [((255, 0, 0), 76), ((0, 255, 0), 150), ((0, 0, 255), 29), (77, 77)]
)
def test_luma_weighs_the_coded_values_and_rounds(colour, luma):
    assert picture(colour).mode == luma


@pytest.mark.parametrize(
    ("levels", "zone", "flag", "nits"),
    [
        ((63,), "dark", 0, 100),
        ((97,), "middle", 1, 150),
        ((159,), "middle", 1, 150),
        ((191,), "bright", 0, 200),
        ((0, 64), "dark", 0, 100),
        ((0, 96), "dark", 0, 100),
        ((128, 64), "middle", 1, 150),
        ((128, 190), "middle", 1, 150),
        ((255, 160), "bright", 0, 200),
        ((0, 255), "bright", 0, 200),  # a cut that leaves the flag as it is
        ((255, 0), "dark", 0, 100),
        ((0, 170), "middle", 1, 150),  # a hold band that does not border the zone in force
        ((255, 80), "middle", 1, 150),
        ((80,), "middle", 1, 150),  # a first frame in a hold band
        ((170,), "middle", 1, 150),
    ],
)
def test_the_zone_after_these_frames(levels, zone, flag, nits):
    wish = wishes(*levels)[-1]
    assert (wish.zone, wish.flag, wish.white_nits) == (zone, flag, nits)


@given(st.integers(0, 255), st.sampled_from([64, 96, 160, 190]), st.lists(st.integers(-14, 14), min_size=1))
def test_wobbling_across_one_boundary_changes_the_light_at_most_once(before, boundary, wobble):
    lights = [wish.white_nits for wish in wishes(before, *(boundary + step for step in wobble))[1:]]
    assert sum(a != b for a, b in itertools.pairwise(lights)) <= 1


@pytest.mark.parametrize(
    ("black_of_100", "key", "zone"),
    [(40, "auto", "dark"), (39, "auto", "middle"), (39, "mode", "dark"), (40, "mean", "middle")],
)
def test_the_key_is_the_mode_from_40_percent_and_else_the_mean(black_of_100, key, zone):
    frame = picture(*[0] * black_of_100, *range(190, 290 - black_of_100))
    assert Zones().step(frame, Settings(200, ModeSettings(ZoneSettings(key=key))), 0).zone == zone


def test_with_no_picture_the_wish_is_the_ceiling():
    assert Zones().step(None, Settings(200), 0).white_nits == 200


def test_two_equally_frequent_levels_are_judged_by_their_mean():
    assert Zones().step(picture(*[0] * 101, *[255] * 99), Settings(200), 0).zone == "middle"
    assert Zones().step(picture(*[0] * 45, *[255] * 55), Settings(200), 0).zone == "bright"


def scrolled(*frames):
    """The zone after each of these frames, of which only the first is a cut."""
    mode = Zones()
    return [
        mode.step(frame.again(Change(cut=False)), Settings(200), at_s).zone
        for at_s, frame in enumerate(frames)
    ]


def test_the_key_keeps_its_kind_while_the_most_frequent_levels_share_wobbles_about_40_percent():
    def page(black_of_100):
        return picture(*[0] * black_of_100, *(190 + n % 60 for n in range(100 - black_of_100)))

    assert set(scrolled(*map(page, (42, 38, 45, 30, 41)))) == {"dark"}
    assert set(scrolled(*map(page, (38, 42, 35, 50, 39)))) == {"middle"}
    assert scrolled(*map(page, (42, 20, 42, 60))) == ["dark", "middle", "middle", "dark"]


def test_the_key_keeps_its_level_while_a_split_moves_about_the_middle():
    splits = (picture(*[30] * dark, *[255] * (100 - dark)) for dark in (46, 54, 45, 60, 80))
    assert scrolled(*splits) == ["bright"] * 4 + ["dark"]


def test_a_lone_cut_is_followed_at_once_and_a_cut_straight_back_after_a_second():
    mode, script = Zones(), ((0, 255), (5, 0), (5.2, 255), (6, 255), (6.3, 255))
    zones = [mode.step(picture(level), Settings(200), at_s).zone for at_s, level in script]
    assert zones == ["bright", "dark", "dark", "dark", "bright"]


def stretched(levels, contrast):
    settings = Settings(200, ModeSettings(ZoneSettings(contrast=contrast)))
    return Zones().step(picture(*levels), settings, 0).tone.apply(np.arange(256) / 255) * 255


def test_contrast_widens_a_flat_picture_about_its_mean():
    levels = stretched(range(90, 131), 1)
    assert levels[110] == pytest.approx(110)
    assert levels[130] - levels[90] > 1.35 * 40


@pytest.mark.parametrize(("levels", "contrast"), [(range(90, 131), 0), ((0, 255), 1)])
def test_no_contrast_or_a_wide_histogram_leaves_the_picture_alone(levels, contrast):
    assert stretched(levels, contrast) == pytest.approx(np.arange(256))


@given(st.lists(st.integers(0, 255), min_size=1), st.floats(0, 1))
def test_the_stretch_is_smooth_and_slope_limited_and_keeps_black_and_white(levels, contrast):
    mapped = stretched(levels, contrast)
    slopes = np.diff(mapped)
    assert (mapped[0], mapped[-1]) == pytest.approx((0, 255), abs=1e-9)
    assert 0.5 - 1e-9 <= slopes.min() <= slopes.max() <= 1.5 + 1e-9
    assert np.abs(np.diff(slopes)).max() < 0.07
