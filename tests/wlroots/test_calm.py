"""The light under real desk work."""

import pytest

from scenes import live


@pytest.mark.main_job
def test_another_window_is_one_move_and_scrolling_only_creeps(sway):
    sway.add_monitor()
    sway.begin()
    live.is_calm(live.Screen.of_desk(sway))
