"""Expected values are the method's: boundaries 64, 96, 160 and 190, and levels 0.5, 0.75 and 1."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumad.modes.wish import Settings, ZoneSettings
from lumad.modes.zones import Zones
from lumad.picture.statistics import measure


def picture(*colours):
    return measure(np.array([[np.broadcast_to(colour, 3) for colour in colours]], np.uint8))


def wishes(*levels):
    mode = Zones()
    return [mode.step(picture(level), Settings(200), 0) for level in levels]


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
    assert Zones().step(frame, Settings(200, ZoneSettings(key=key)), 0).zone == zone


def test_with_no_picture_the_wish_is_the_ceiling():
    assert Zones().step(None, Settings(200), 0).white_nits == 200
