"""The light under real desk work."""

import time

import pytest
from pytest import approx

from rig.common import eventually
from rig.desk import MONITOR, page
from rig.screens.window import Window
from scenes import live

_FILM_RULE = '[preset.film]\nmode = "average"\n[[rule]]\napplication = "mpv"\npreset = "film"\n'
_BURST, _LOADS_PER_S, _SWITCH_S = 24, 2, 3


@pytest.mark.main_job
def test_another_window_is_one_move_and_scrolling_only_creeps(desk):
    desk.begin()
    live.is_calm(live.Screen.of_desk(desk))


def use_up_the_ration(desk, screen):
    """By a film under a rule, as a command would fill it again. Gives the most loads that can be left."""
    film = Window(desk, "mpv", MONITOR)
    film.show(*[page(level) for level in (20, 250) for _ in range(36)])
    start_s, loads = time.monotonic(), screen.loads
    eventually(lambda: screen.loads - loads > _BURST and desk.rewrites_in(2) <= 2 * _LOADS_PER_S + 1, 60)
    film.close()
    return lambda: int(_BURST + _LOADS_PER_S * (time.monotonic() - start_s)) - (screen.loads - loads)


@pytest.mark.parametrize("mode", ["zones", "comfort", "average"])
def test_with_the_ration_used_up_each_window_still_gets_its_light(desk, mode):
    """Loads are counted, and not seconds. `average` may take those that it gets before the next window."""
    desk.begin(f'mode = "{mode}"\n{_FILM_RULE}')
    desk.set_max(live.CEILING_NITS)
    screen = live.Screen.of_desk(desk)
    screen.show(live.article())
    loads_left = use_up_the_ration(desk, screen)
    eventually(lambda: desk.status()["mode"] == mode)
    screen.comes_to(live.light_for(mode, live.article()), within=0.1)
    next_s = time.monotonic() + 1
    for pixels in (live.editor(), live.article()) * 2:
        time.sleep(max(next_s - time.monotonic(), 0))
        nits, loads, next_s = live.light_for(mode, pixels), screen.loads, time.monotonic() + _SWITCH_S
        screen.show(pixels)
        allowed = loads_left() + (screen.loads - loads) + _LOADS_PER_S * _SWITCH_S + 2
        screen.comes_to(nits, within=0.1)
        assert approx(nits, rel=0.1) in screen.lights_since(loads)[: allowed if mode == "average" else 1]
