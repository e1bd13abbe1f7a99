import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.automation.ambient import AmbientSettings, Level, ceiling_nits, taught

luxes, lights = st.floats(0, 100_000), st.floats(2, 1000)
curves = st.lists(st.tuples(luxes, lights), min_size=2, max_size=5).map(
    lambda pairs: list(zip(*map(sorted, zip(*pairs, strict=True)), strict=True))
)


def test_the_curve_passes_through_its_points_and_is_flat_beyond_them():
    curve = ((10, 50), (1000, 200))
    assert [ceiling_nits(curve, [], lux) for lux in (0, 10, 1000, 50_000)] == approx([50, 50, 200, 200])


@given(curves, st.lists(st.tuples(luxes, lights), min_size=1, max_size=20))
def test_a_taught_curve_gives_the_last_lesson_and_never_falls(curve, changes):
    lessons = []
    for lux, nits in changes:
        lessons = taught(lessons, lux, nits)
        assert ceiling_nits(curve, lessons, lux) == approx(nits)
    places = sorted([*np.geomspace(0.01, 150_000, 60), *(lux for lux, _ in lessons)])
    found = np.array([ceiling_nits(curve, lessons, lux) for lux in places])
    assert (np.diff(found) >= -1e-6 * found[1:]).all()


def test_a_lesson_elsewhere_that_agrees_is_kept():
    assert taught(taught([], 10, 40), 1000, 300) == [[10, 40], [1000, 300]]


def levels(readings):
    level = Level()
    for number, lux in enumerate(readings):
        level.step(lux, AmbientSettings(), number / 4, number / 4)
        yield level.room.lux


def test_noise_and_a_passing_shadow_change_nothing():
    noise = np.random.default_rng(0).uniform(170, 235, 400)
    assert set(levels([200, *noise, 200, 200, 80, 200, *noise])) == {200}


def test_a_real_change_is_followed_smoothly_to_its_end():
    found = list(levels([20] + [2000] * 60))
    assert found == sorted(found)
    assert len(set(found)) > 20
    assert found[-1] == 2000
