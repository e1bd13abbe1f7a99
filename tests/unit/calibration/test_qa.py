"""Intervals between tests, and what the patterns hold."""

import contextlib
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumactl.qa import patterns
from lumad.config import keys
from lumad.config.files import ConfigError
from lumad.qa import due
from lumad.values import InvalidValue

SIZES = [(640, 360), (1920, 1080), (1536, 2048), (3280, 2048)]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("6 months", "2027-02-28"),
        ("Quarterly", "2026-11-30"),
        ("1 year", "2027-08-31"),
        ("daily", "2026-09-01"),
        ("2weeks", "2026-09-14"),
    ],
)
def test_an_interval_follows_the_calendar(text, day):
    due_s = due.parse_interval(text).after(datetime(2026, 8, 31, 9).timestamp())
    assert datetime.fromtimestamp(due_s) == datetime.fromisoformat(f"{day} 09:00")


@given(st.text() | st.from_regex(r"\d{0,6} ?(day|week|month|year)s?", fullmatch=True))
def test_any_text_is_refused_or_lies_ahead(text):
    with contextlib.suppress(InvalidValue):
        interval = due.parse_interval(text)
        assert interval is None or 1.8e9 < interval.after(1.8e9) < 1.8e9 + 11 * 366 * 86_400


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[class]\nwhite = 300", "name the class"),
        ("[class.dental]\ncontrast = 0.1", "contrast"),
        ("[class.dental]\nwite = 300", "wite"),
        ('verify_every = "6m"', "6 months"),
        ("verify_every = 6", "verify_every"),
    ],
)
def test_a_bad_class_or_interval_is_refused_by_name(tmp_path, text, cause):
    (tmp_path / "config.toml").write_text(text)
    with pytest.raises(ConfigError, match=cause):
        keys.load(tmp_path / "config.toml")


@pytest.mark.parametrize("size", SIZES)
def test_the_overall_pattern_has_each_of_its_parts(size):
    pixels = patterns.draw("overall", size, 0)
    assert pixels.shape == (size[1], size[0], 3) and (pixels == pixels[..., :1]).all()
    grey = pixels[..., 0].astype(int)
    steps = {divmod(int(each), 256) for each in np.unique(256 * grey[:, :-1] + grey[:, 1:])}
    assert {(0, 3), (255, 252), (0, 13), (255, 242), *((n, n - 5) for n in range(15, 255, 15))} <= steps
    assert any(len(set(row)) == 256 for row in map(np.unique, grey[::8]))
    for lines in (grey, grey.T):
        assert bytes([0, 255] * 4) in lines.astype(np.uint8).tobytes()
        assert bytes([0, 0, 255, 255] * 3) in lines.astype(np.uint8).tobytes()


@pytest.mark.parametrize("size", SIZES)
def test_a_luminance_patch_is_a_tenth_of_the_screen_and_a_field_all_but_its_label(size):
    assert (patterns.draw("grey-18", size, 160) == 255).mean() == approx(0.1, rel=0.01)
    assert (patterns.draw("field-dark", size, 160) == 26).mean() > 0.98
