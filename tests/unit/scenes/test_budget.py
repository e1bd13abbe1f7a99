"""A monitor's write budget over a working day."""

import pytest

from scenes import desk
from scenes.light import CEILING_NITS
from scenes.player import Player
from scenes.script import Scene

WRITES_A_DAY = 25
HOUR_S = 3600


@pytest.mark.parametrize(("mode", "display"), [("zones", "ddc"), ("comfort", "ddc on kwin")])
def test_it_lasts_a_day_with_another_window_each_minute(mode, display):
    day = desk.working_day(hours=10)
    light = Player(display).play(day, mode)
    # A monitor is dimmed only while the write that undoes it is left too.
    assert int((light.writes_s < 8 * HOUR_S).sum()) <= WRITES_A_DAY - 2
    assert len(light.writes_s) <= WRITES_A_DAY
    first, last = (
        [light.at(each.end_s + 30) for each in pair] for pair in (day.changes[:2], day.changes[-3:-1])
    )
    assert max(first) > 1.3 * min(first)
    assert last == pytest.approx(first, rel=0.1)


@pytest.mark.parametrize(
    ("mode", "bright", "dim"), [("zones", desk.page, desk.editor), ("comfort", desk.editor, desk.page)]
)
def test_it_is_spent_on_a_light_that_stays(mode, bright, dim):
    """The user leaves the window for an hour, so the ramp and the backlight can trade places unseen."""
    light = Player("ddc").play(Scene(bright()).hold(60).change(dim()).hold(HOUR_S), mode)
    assert light.backlight[0] >= CEILING_NITS
    assert light.backlight[-1] < 0.7 * CEILING_NITS
