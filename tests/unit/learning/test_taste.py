"""The learner's arithmetic and its files, on any lessons."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lumad.automation import taste
from lumad.automation.ambient import AmbientSettings, RoomCurve
from lumad.automation.taste import Lesson, Occasion, Revision
from lumad.store.store import Store

START = (1.0, 0.9, 0.8)
OCCASIONS = st.builds(
    Occasion,
    st.integers(0, 10**6).map(lambda each: 1.7e9 + each),
    st.sampled_from([None, 0, 1, 2]),
    st.none() | st.floats(0, 200_000),
    st.floats(0, 1),
    st.booleans(),
    st.sampled_from(["", "a", "b é"]),
    st.sampled_from(["", "", "rule", "a"]),
)
LESSONS = st.lists(st.builds(Lesson, OCCASIONS, st.floats(-3, 3)), max_size=12).map(tuple)


@given(LESSONS)
def test_whatever_was_taught_a_brighter_room_gets_no_less_light(lessons):
    curve, fitted = RoomCurve.of(AmbientSettings().curve, ()), taste.fitted(lessons, START)
    means = [
        np.log(taste.factors(fitted, Occasion(0, 0, lux), math.inf, curve)).mean() + math.log(curve.nits(lux))
        for lux in (0, 15, 100, 600, 4000, 10_000)
    ]
    assert np.isfinite(means).all()
    assert np.diff(means).min() > -1e-9


@given(LESSONS)
def test_the_lessons_come_back_from_their_file(tmp_path_factory, lessons):
    store, kept = Store(folder := tmp_path_factory.mktemp("state")), ()
    for lesson in sorted(lessons, key=lambda each: each.occasion.at_s):
        kept = Revision(lesson).of(kept)
    store.keep_corrections(kept)
    store.save()
    assert set(Store(folder).corrected()) == set(kept)


def test_only_the_last_64_lessons_are_kept():
    kept = ()
    for number in range(100):
        kept = Revision(Lesson(Occasion(60.0 * number), number)).of(kept)
    assert [each.value for each in kept] == list(range(36, 100))
