"""The pace of the light. The figures are the design's: 3 % a second, and a band of 10 %."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.modes.calm import Calm
from lumad.modes.wish import Abilities
from lumad.picture.change import Change


def played(script, end_s, display=Abilities(), **settings):  # noqa: B008
    """Give each (time, goal, change) at its time, and a tick when one is due. Return times and values."""
    calm, seen = Calm(**settings), []
    for (now_s, goal, change), next_s in zip(script, [*(each[0] for each in script[1:]), end_s], strict=True):
        while now_s < next_s:
            seen.append((now_s, calm.step(goal, change, display, now_s)))
            now_s = calm.due_s
    return np.array(seen).T


def no_cut(film=False):
    return Change(cut=False, film=film)


@given(st.lists(st.tuples(st.floats(0.01, 6), st.floats(0.1, 1), st.booleans()), min_size=1), st.booleans())
def test_with_no_cut_no_second_moves_it_by_over_3_percent(steps, rationed):
    times_s = np.cumsum([gap_s for gap_s, _, _ in steps])
    script = [(at_s, goal, no_cut(film)) for at_s, (_, goal, film) in zip(times_s, steps, strict=True)]
    times_s, values = played(script, times_s[-1] + 10, Abilities(rationed=rationed))
    for start, end in enumerate(times_s.searchsorted(times_s + 1 - 1e-6)):
        window = values[max(start - 1, 0) : end]
        assert window.min() / window.max() >= 0.97


@pytest.mark.parametrize(("goal", "end"), [(0.73, 0.8), (0.87, 0.8), (0.7, 0.7), (0.9, 0.9), (0.2, 0.2)])
def test_a_goal_within_a_tenth_moves_nothing_and_any_other_is_reached(goal, end):
    times_s, values = played([(0, 0.8, Change()), (5, goal, no_cut())], 1000)
    assert values[-1] == end
    assert times_s[-1] < 70  # after which it asks for no more time


def test_a_goal_that_only_passes_moves_nothing():
    script = [(at_s * 1.5, (1, 0.5)[at_s % 2], no_cut()) for at_s in range(21)]
    assert set(played(script, 100)[1]) == {1}


@pytest.mark.parametrize(("film_cuts", "ends"), [(False, 0.8), (True, 0.5)])
def test_a_cut_inside_a_film_counts_only_where_it_is_asked_to(film_cuts, ends):
    script = [(0, 0.8, Change()), (5, 0.5, Change(cut=False, film_cut=True, film=True))]
    assert played(script, 6, film_cuts=film_cuts)[1][-1] == ends


def test_a_film_of_dark_and_bright_shots_comes_to_rest_near_their_mean():
    script = [(n / 5, (1, 0.6)[n // 12 % 2], no_cut(film=True)) for n in range(1500)]
    times_s, values = played(script, 300)
    assert set(values[times_s > 60]) == {values[-1]}
    assert values[-1] == approx(0.8, rel=0.1)


def test_the_way_back_from_a_cut_waits_for_a_second():
    times_s, values = played([(0, 1, Change()), (5, 0.5, Change()), (5.7, 1, Change())], 20)
    assert values.tolist() == [1, 0.5, 0.5, 1]
    assert times_s[-1] == approx(6.75)
