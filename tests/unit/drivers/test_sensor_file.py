"""The number in a sensor's file."""

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.errors import NoAnswer
from lumadrivers.sensors.file import read_number


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sensor") / "light"

    def read(data):
        path.write_bytes(data)
        return read_number(path)

    return read


@given(st.integers(0, 255), st.integers(0, 255))
def test_applesmc_gives_the_brighter_of_its_two_readings(read, left, right):
    assert read(f"({left},{right})\n".encode()) == max(left, right)


def test_a_comma_without_brackets_is_a_decimal_point(read):
    assert read(b"40,5\n") == 40.5


@given(st.binary() | st.text("(),.-0129einfa \n").map(str.encode))
def test_any_content_is_a_finite_number_or_no_answer(read, data):
    with contextlib.suppress(NoAnswer):
        assert math.isfinite(read(data))
