"""The judge itself: its scenes, its displays and its figures."""

import itertools

import numpy as np
import pytest

from scenes import DISPLAYS, desk, play, scene
from scenes.light import CEILING_NITS, Light
from scenes.player import Player
from scenes.script import RATE, Scene


def light_of(*steps):
    """From times, each with the backlight from then on."""
    return Light(steps, [(0, np.arange(256, dtype=np.uint16) * 257)], 10, 0, 0)


def test_a_scene_gives_the_same_array_while_nothing_changes():
    switching = scene("switching")
    runs = [
        (frame, 1 + sum(1 for _ in rest)) for _, (frame, *rest) in itertools.groupby(switching.frames(), id)
    ]
    assert {frame.shape for frame, _ in runs} == {(720, 1280, 3)}
    starts_s = np.cumsum([count for _, count in runs]) / RATE
    assert starts_s == pytest.approx([*(each.start_s for each in switching.changes), switching.duration_s])


@pytest.mark.parametrize("display", DISPLAYS)
def test_mode_fixed_stays_at_the_ceiling(display):
    light = play("switching", "fixed", display)
    assert light.white == pytest.approx([CEILING_NITS], rel=0.005)
    assert (light.loads, light.samples) == (0, 0)


def test_a_still_picture_gives_no_sample():
    assert Player("laptop").play(Scene(desk.editor()).hold(10), "comfort").samples == 0


def test_kwin_shows_a_table_a_tenth_of_a_second_late():
    at_once, late = (play("switching", "comfort", display).times_s[1] for display in ("ddc", "ddc on kwin"))
    assert late - at_once == pytest.approx(0.1, abs=0.001)


def test_the_figures_of_a_move_with_a_blink():
    light = light_of((0, 160), (1.1, 120), (1.2, 240), (1.4, 280), (2, 300))
    assert light.arrival_s(1, 5) == pytest.approx(0.4)
    assert light.excursion(1, 5) == light.blink() == pytest.approx(0.25)
    assert light.fastest(1.5, 5) == pytest.approx(20 / 300)
    assert light.reversals() == 1


def test_the_figures_of_a_creep():
    light = light_of(*((step / 2, 300 * 0.99**step) for step in range(20)))
    assert light.fastest(0, 10) == pytest.approx(1 - 0.99**2)
    assert light.blink() == light.excursion(0, 10) == light.reversals() == 0
