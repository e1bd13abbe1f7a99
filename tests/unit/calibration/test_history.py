"""Which stored tests count and which failures stand, the verdict under each curve, and typed whites."""

import numpy as np
import pytest
from colour import eotf
from hypothesis import given
from hypothesis import strategies as st

from lumactl.calibration import procedure, verification
from lumactl.calibration.readings import Reading
from lumad.qa import history

PRESENT = {"curve": "gsdf", "ceiling": 400, "temperature": 0, "calibration": 5.0}
FIGURES = {"made_s": 10.0, "passed": True, "limit": 0.1, "contrast_error": 0.01, "white": 400, "black": 1}
PASS, FAIL = FIGURES | PRESENT, FIGURES | PRESENT | {"passed": False}


@pytest.mark.parametrize(
    ("test", "counts"),
    [
        (PASS, True),
        (FAIL, True),
        (PASS | {"curve": "srgb"}, False),
        (PASS | {"calibration": None}, False),
        (PASS | {"ceiling": 200, "temperature": 7500}, True),
        (PASS | {"class": "review", "ceiling": 200}, False),
        (PASS | {"class": "review", "temperature": 7500}, False),
        (FIGURES | {"curve": "gsdf", "filed_under": PRESENT | {"curve": "native"}}, True),
        (FIGURES | {"curve": "gsdf", "filed_under": PRESENT | {"calibration": 4.0}}, False),
        (FIGURES, True),
        (FIGURES | {"limit": 0.2}, False),
    ],
)
def test_a_test_counts_only_under_the_conditions_that_its_verdict_depends_on(test, counts):
    assert history.holds_for(test, PRESENT) == counts


@pytest.mark.parametrize(
    ("tests", "stands"),
    [
        ([PASS, FAIL], True),
        ([FAIL, PASS], False),
        ([FAIL, PASS | {"limit": 0.6}], True),
        ([FAIL | {"limit": 0.6}, PASS | {"limit": 0.6}], False),
        ([FAIL, PASS | {"class": "review", "limit": 0.2}], False),
        ([FAIL, PASS | {"class": "review (loosened)", "loosened": ["white"]}], True),
        ([FAIL, FIGURES | {"class": "diagnostic", "white": 200}], True),
        ([FAIL, FIGURES | {"limit": 0.2}], True),
    ],
)
def test_a_failure_stands_until_a_pass_that_needs_no_wider_limit(tests, stands):
    assert len(list(history.failures(tests, []))) == stands


@pytest.mark.parametrize("black_nits", [0, 0.02, 0.3])
@pytest.mark.parametrize("shown", ["srgb", "gamma:1.8", "gamma:2.2", "gamma:4"])
def test_typed_readings_pass_their_own_curve_and_no_other(shown, black_nits):
    inputs = np.arange(0, 256, 15) / 255
    shares = eotf(inputs, "sRGB") if shown == "srgb" else inputs ** float(shown[6:])
    typed = np.round(black_nits + 250 * shares, 2).tolist()
    curves = ("gsdf", "srgb", "gamma:1.8", "gamma:2.2", "gamma:4")
    assert [each for each in curves if verification.verify(typed, 0, 0.1, each).passed] == [shown]


class Backlight:
    automatic = False

    def __init__(self, max_code, light):
        self.max_code, self.light, self.floor_percent = max_code, light, max(100 / max_code, 2)
        self.asked_at_nits = []

    def set_backlight(self, percent):
        self.percent = 100 * round(percent / 100 * self.max_code) / self.max_code
        return self.percent

    def read(self, level, channel, wait_s, planned):
        self.asked_at_nits.append(nits := self.light(self.percent / 100))
        return Reading(None, level, nits * (level / 255) ** 2.2)


@given(st.sampled_from([15, 100, 255, 96_000]), st.floats(100, 1000), st.floats(1, 3), st.booleans())
def test_no_reading_is_asked_for_on_a_dark_screen(max_code, most_nits, bend, exponential):
    def light(share):
        return 0.02 * (most_nits / 0.02) ** share if exponential else 0.02 + most_nits * share**bend

    backlight = Backlight(max_code, light)
    readings = procedure.Run(backlight).measure(None, quick=True)
    assert min(backlight.asked_at_nits) >= (5 if max_code == 15 else 10)
    assert len({each.backlight for each in readings}) >= 3
