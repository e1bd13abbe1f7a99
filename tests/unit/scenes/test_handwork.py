"""The light keeps still while the user scrolls, drags or types."""

from functools import partial

import pytest

from scenes import desk
from scenes.figures import fastest_creep, off_the_method, over, text_lost, wrong_way


@pytest.fixture(scope="module", params=desk.HANDWORK)
def name(request):
    """With this scope, all tests of a scene run together, and its frames are painted once."""
    return request.param


@pytest.mark.parametrize("mode", ["zones", "comfort", "oled", "saver"])
def test_white_moves_by_three_percent_a_second_at_most(name, mode):
    """That rules out a blink too."""
    assert over(0.03, fastest_creep, name, mode) == {}


def test_text_in_saver_keeps_nine_tenths_of_its_light(name):
    assert over(0.1, text_lost, name, "saver") == {}


def test_average_never_goes_the_wrong_way(name):
    assert over(0.05, wrong_way, name, "average", ["ddc", "laptop on kwin"]) == {}


@pytest.mark.parametrize("mode", ["zones", "comfort", "oled"])
def test_a_creep_gets_there_in_the_end(mode):
    """A wish within 10 % of the light, reckoned from either, moves nothing."""
    assert over(1 / 0.9 - 1, partial(off_the_method, time_s=60), "moving a split for good", mode) == {}
