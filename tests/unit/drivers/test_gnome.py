"""GNOME's automatic brightness, against the sums of gsd-power 49 to 51."""

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumadrivers.desktop.gnome.automatic import RoomLevel


def targets(start, end):
    """gsd-power's moving average, on its way to the target for the present light."""
    return [end + (start - end) * 0.8**step for step in range(1, 40)]


@given(st.floats(0, 1))
def test_the_drift_after_a_new_normalisation_is_no_change_of_the_room(start):
    room = RoomLevel()
    for target in (2 / 3, start):
        room.see(target)
    level = room.level
    room.normalised()
    for target in targets(start, 2 / 3):
        room.see(target)
    assert room.level == approx(level, rel=0.03)
    for target in targets(2 / 3, 0.2):
        room.see(target)
    assert room.level < 0.5 * level


@given(st.lists(st.floats(0, 1), min_size=1))
def test_a_room_that_comes_back_gives_its_level_back(path):
    room = RoomLevel()
    for target in (0.5, *path, 0.5):
        room.see(target)
        assert room.level > 0
    assert room.level == approx(1)
    room.see(-1)
    assert room.level is None
