"""The light keeps still while the user scrolls, drags or types."""

import pytest

from scenes import desk
from scenes.figures import fastest_creep, over, text_lost, wrong_way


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
