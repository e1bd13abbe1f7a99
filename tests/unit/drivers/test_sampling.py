import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.desktop import sampling


@pytest.mark.parametrize(("width", "height"), [(1920, 1080), (2560, 1440), (3840, 2160), (2160, 3840)])
@pytest.mark.parametrize("period", [2, 3, 4, 5, 8, 10, 15, 20, 30])
@pytest.mark.parametrize(("across", "down"), [(1, 0), (0, 1), (1, 1)])
def test_thin_lines_get_their_true_share_of_the_sample(width, height, period, across, down):
    places = np.broadcast_to(
        (across * np.arange(width, dtype=np.int16) + down * np.arange(height, dtype=np.int16)[:, None])[
            ..., None
        ],
        (height, width, 1),
    )
    assert (sampling.sample(places) % period == 0).mean() == pytest.approx(1 / period, abs=0.04)


@pytest.mark.parametrize(("width", "height"), [(1920, 1080), (2560, 1440), (3840, 2160)])
@pytest.mark.parametrize("pitch", [10, 15, 20, 30])
def test_short_lines_of_text_get_their_true_share(width, height, pitch):
    """The lattice's lean is of little help in the left quarter alone."""
    ink = np.zeros((height, width, 1), np.uint8)
    ink[np.arange(height) % pitch < 0.6 * pitch, : width // 4] = 1
    assert sampling.sample(ink).mean() == pytest.approx(ink.mean(), rel=0.05)


@given(st.integers(1, 300), st.integers(1, 300))
def test_no_pixel_is_taken_twice_and_a_small_frame_is_taken_whole(width, height):
    frame = np.arange(width * height).reshape(height, width, 1)
    picked = sampling.sample(frame)
    assert len(np.unique(picked)) == picked.size
    assert picked.shape != frame.shape or np.array_equal(picked, frame)
