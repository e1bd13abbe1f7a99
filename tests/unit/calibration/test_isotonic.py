"""lumad's isotonic regression, against the min-max formula that defines it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumactl.calibration.smoothing import isotonic


@given(st.lists(st.tuples(st.floats(0, 1000), st.floats(1e-4, 1e8)), min_size=1, max_size=8))
def test_each_value_is_the_greatest_of_the_least_means_around_it(readings):
    values, weights = np.array(readings).T
    count = len(values)
    expected = [
        max(
            min(
                np.average(values[start:end], weights=weights[start:end])
                for end in range(index + 1, count + 1)
            )
            for start in range(index + 1)
        )
        for index in range(count)
    ]
    fitted = isotonic(values, weights)
    assert fitted == approx(expected, abs=1e-9)
    assert (np.diff(fitted) >= 0).all()
