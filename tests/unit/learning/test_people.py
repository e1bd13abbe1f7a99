"""A short run of benchmarks/users.py's world, for the kinds of user that it has."""

import pytest

from people.days import live
from people.person import Person, World


@pytest.mark.parametrize("seed", [2, 3])
def test_a_user_with_a_taste_soon_corrects_far_less_than_under_a_steady_light(seed):
    learnt, steady = (live(Person(seed, 3, World(films_a_day=0)), mode) for mode in ("auto", "fixed"))
    assert learnt.corrections[1:].sum() < 0.5 * steady.corrections[1:].sum()
    assert learnt.writes_a_day < 25
