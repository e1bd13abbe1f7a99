"""What holds for all modes."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from lumad import modes
from lumad.modes.settings import ModeSettings, ZoneSettings
from lumad.modes.wish import Settings
from rig.pictures import picture

pytestmark = pytest.mark.parametrize("name", modes.MODES)

SETTINGS = Settings(200, ModeSettings(ZoneSettings(contrast=1)))
LEVELS = np.linspace(0, 1, 256)
frames = st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=1, max_size=4).map(
    lambda each: picture(*each)
)
films = st.lists(st.tuples(frames, st.floats(0, 3)), min_size=1, max_size=12)


def light(wish):
    return wish.white_nits * wish.tone.apply(np.array([0.25, 0.5, 1])) ** 2.2


@given(films)
def test_tone_maps_are_monotone_and_the_ceiling_is_never_passed(name, film):
    mode, now_s = modes.create(name), 0
    for frame, gap_s in film:
        wish = mode.step(frame, SETTINGS, now_s := now_s + gap_s)
        mapped = wish.tone.apply(LEVELS)
        assert 0.25 * 200 - 1e-9 <= wish.white_nits <= 200
        assert (np.diff(mapped) > 0).all()
        assert 0 <= mapped[0] < mapped[-1] <= 1


@settings(max_examples=60)
@given(films)
def test_on_a_still_screen_it_comes_within_a_tenth_and_then_asks_for_no_more_time(name, film):
    """A mode that is to be within a tenth of its goal rests at up to a ninth over it."""
    mode, now_s = modes.create(name), 0
    for frame, gap_s in film:
        wish = mode.step(frame, SETTINGS, now_s := now_s + gap_s)
    end_s = now_s + 60  # in which a light has crept from a quarter of the ceiling to all of it
    while wish.unfinished or wish.rest_s < 60:  # oled comes back to a bright shape that stands
        wish = mode.step(frame, SETTINGS, now_s := now_s + min(wish.rest_s, 0.125))
        assert now_s < end_s
    assert mode.step(frame, SETTINGS, now_s + min(wish.rest_s, 1000) - 1).acts_like(wish)
    if name != "zones":  # whose latch depends on the past
        assert light(wish)[-1] == approx(light(modes.create(name).step(frame, SETTINGS, 0))[-1], rel=1 / 9)


@pytest.mark.parametrize("rate", [2, 7, 60, "uneven"])
def test_the_result_does_not_depend_on_the_frame_rate(name, rate):
    shots = [picture(*range(low, low + 60)) for low in (190, 10, 110, 60)]

    def play(times_s):
        """With a tick in each gap, as the service gives a mode that is unfinished."""
        mode, seen = modes.create(name), []
        for at_s, next_s in itertools.pairwise(sorted({*map(float, times_s), *range(13)})):
            wish = mode.step(shots[int(at_s // 3)], SETTINGS, at_s)
            seen += [(light(wish) / 200) ** (1 / 2.2)] * (at_s % 1 == 0)
            while (at_s := at_s + min(0.125 if wish.unfinished else 99, wish.rest_s)) < next_s:
                wish = mode.step(shots[int(at_s // 3)], SETTINGS, at_s)
        return np.array(seen)

    times_s = np.random.default_rng(0).uniform(0, 12, 50) if rate == "uneven" else np.arange(12 * rate) / rate
    assert play(times_s) == approx(play(np.arange(120) / 10), abs=2 / 255)


def test_with_no_picture_the_wish_is_the_ceiling(name):
    assert light(modes.create(name).step(None, SETTINGS, 0))[-1] == 200
