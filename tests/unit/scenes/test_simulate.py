"""How `lumactl simulate` judges a light, on flat pictures under lights that are written out."""

import numpy as np
from pytest import approx

from lumactl.commands.simulate.moves import Moves


def judged(levels, whites):
    """20 s at 25 frames a second. Each maps a time to the value from then on."""

    def at(values, time_s):
        return values[max(since_s for since_s in values if since_s <= time_s + 1e-9)]

    moves = Moves(0.75)
    for time_s in np.arange(500) / 25:
        times_s = [time_s, *(each for each in whites if time_s < each < time_s + 0.04)]
        moves.add(time_s, np.eye(256)[at(levels, time_s)], [(each, at(whites, each)) for each in times_s])
    moves.end(20)
    return moves


def test_a_blink_within_one_frame_is_an_excursion():
    moves = judged({0: 255, 2: 30}, {0: 160, 2.09: 120, 2.1: 200, 2.3: 300})
    assert (moves.cuts, moves.drift.value) == (1, 0)
    assert moves.excursion.value == approx(0.25)
    assert moves.arrival == approx((0.3, 2, 2.3))


def test_an_animation_is_one_cut_and_the_time_runs_from_its_end():
    moves = judged({0: 250, 2: 200, 2.04: 150, 2.08: 100, 2.12: 50, 2.16: 0}, {0: 150, 2.05: 220, 2.26: 300})
    assert (moves.cuts, moves.drift.value, moves.excursion.value) == (1, 0, 0)
    assert moves.arrival.value == approx(0.1)


def test_a_slow_fade_is_no_cut_and_the_light_under_it_drifts():
    moves = judged(
        {step / 25: step for step in range(250)}, {step / 2: 300 * 0.99**step for step in range(40)}
    )
    assert moves.cuts == 0
    assert moves.drift.value == approx(1 - 0.99**2)


def test_a_jump_long_after_a_cut_is_drift_and_no_late_arrival():
    moves = judged({0: 255, 2: 30, 18: 255}, {0: 150, 2.1: 300, 15: 240, 18.2: 150})
    assert moves.cuts == 2
    assert moves.arrival.value == approx(0.2)
    assert (moves.drift.value, moves.drift.end_s) == approx((0.2, 15))


def test_the_fade_into_the_mode_does_not_count():
    moves = judged({0: 255, 0.2: 30}, {0: 300, 0.3: 200, 0.6: 150})
    assert (moves.cuts, moves.arrival.value, moves.drift.value) == (0, 0, 0)
