"""Another window comes, and the light comes with it."""

import statistics
from functools import partial

import pytest

from scenes import desk, film, play
from scenes.figures import (
    arrivals_s,
    fastest_creep,
    off_the_method,
    over,
    slowest_arrival_s,
    stays,
    turns_in_a_move,
    wrong_way,
)

QUICK_MODES = ("zones", "comfort", "oled")
ENDINGS = [name for name in film.FILMS if name.startswith("film ends")]
CASES = [(name, mode) for name in [*desk.SWITCHES, *ENDINGS] for mode in QUICK_MODES]


@pytest.fixture(scope="module", params=CASES, ids=" in ".join)
def case(request):
    """With this scope, all tests of a scene run together, and its frames are painted once."""
    return request.param


def test_the_light_is_there_within_three_tenths_of_a_second(case):
    assert over(0.3, slowest_arrival_s, *case) == {}


def test_it_is_the_light_that_the_method_gives(case):
    for _, end_s in stays(case[0]):
        assert over(0.1, partial(off_the_method, time_s=end_s), *case) == {}


def test_it_comes_in_one_move(case):
    assert over(0, turns_in_a_move, *case) == {}
    if case[0] not in ENDINGS:  # in which the film has moves of its own
        assert over(0.03, fastest_creep, *case) == {}


def test_it_never_goes_the_wrong_way(case):
    assert over(0.05, wrong_way, *case) == {}


@pytest.mark.parametrize("mode", QUICK_MODES)
@pytest.mark.parametrize("display", ["laptop", "ddc"])
def test_on_x11_the_median_is_a_fifth_of_a_second(mode, display):
    times_s = [each for name in desk.SWITCHES for each in arrivals_s(name, mode, display)]
    assert len(times_s) > 50
    assert statistics.median(times_s) <= 0.2


@pytest.mark.parametrize("mode", ["average", "saver"])
@pytest.mark.parametrize("name", ["switching", "switching with a zoom", "switching after reading"])
def test_the_slower_modes_never_go_the_wrong_way_either(name, mode):
    assert over(0.05, wrong_way, name, mode) == {}


@pytest.mark.parametrize("mode", QUICK_MODES)
@pytest.mark.parametrize("display", ["laptop on kwin", "ddc on kwin"])
def test_kwins_pace_is_kept(mode, display):
    light = play("switching for a minute", mode, display)
    assert 0 < light.loads <= 2 * light.duration_s + 24  # the ration, and what may be saved up of it
