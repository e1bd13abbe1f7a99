import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumad import inputs, values
from lumad.monitor_controls import INPUT, RANGES, VOLUME
from lumad.values import InvalidValue
from lumadrivers.backlight import safety

NAMED = {"Work laptop": 0x1B, "hdmi1": 0x05}


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("dp2", 0x10),
        ("DisplayPort-1", 0x0F),
        ("HDMI 2", 0x12),
        ("dvi", 3),
        ("USB-C", 0x1B),
        ("0X1c", 0x1C),
        ("work_laptop", 0x1B),
        ("HDMI", 5),
        ("0f", 0x0F),
        ("x11", 0x11),
        ("11h", 0x11),
    ],
)
def test_an_input_is_read_as_people_type_it_and_the_config_overrules_the_standard(name, code):
    assert inputs.code_of(name, NAMED) == code


@pytest.mark.parametrize("name", ["256", "0x", "0x100", "hdmi9", ""])
def test_an_unclear_input_is_refused_with_the_choices(name):
    with pytest.raises(InvalidValue, match=r"Work laptop, hdmi1.*0x1b"):
        inputs.code_of(name, NAMED)


@pytest.mark.parametrize(
    ("text", "listed", "code"),
    [
        ("11", [0x0F, 0x11], 0x11),
        ("17", [0x0F, 0x11], 0x11),
        ("11", [0x0B, 0x0F], 0x0B),
        ("11", [0x0B, 0x11], None),
        ("27", [0x0F, 0x11], None),
        ("0x0b", [0x11], 0x0B),
        ("5", [], 5),
        ("144", [], 0x90),
    ],
)
def test_a_number_with_two_meanings_has_the_one_that_the_monitor_lists(text, listed, code):
    assert inputs.settled(inputs.code_of(text, {}), listed) == code


def test_a_name_with_an_accent_matches_in_either_form():
    assert inputs.code_of("te\u0301le\u0301", {"T\u00e9l\u00e9": 0x12}) == 0x12


@given(st.integers(1, 254))
def test_the_name_of_an_input_leads_back_to_it(code):
    assert inputs.code_of(inputs.name_of(code, NAMED), NAMED) == code


def test_each_standard_input_has_a_label_that_leads_back_to_it():
    assert (
        [inputs.key(label) for label in INPUT.labels.values()] == list(INPUT.labels) == list(inputs.STANDARD)
    )


def test_only_the_brightness_and_the_controls_in_the_table_may_be_written():
    others = {0x10, 0x6B, 0x13, 0x60}  # the three backlights of MCCS, and the input
    assert safety.WRITABLE_VCP_CODES - others == {each.vcp for each in RANGES}


def test_volumes_and_steps_of_temperature_are_read():
    volumes = [VOLUME.parse(text) for text in ("30", " 100 %", "+5", "\u22125%")]
    assert volumes == [
        ("SetVolume", "u", 30),
        ("SetVolume", "u", 100),
        ("StepVolume", "i", 5),
        ("StepVolume", "i", -5),
    ]
    steps = [values.parse_temperature_step(text) for text in ("+500", "\u2212500K", "5000", "native")]
    assert steps == [500, -500, None, None]


@given(st.one_of(st.text(max_size=12), st.from_regex(r"[-+]?\d{0,6}[%kK]?", fullmatch=True)))
def test_any_text_is_read_within_its_range_or_refused(text):
    with contextlib.suppress(InvalidValue):
        assert all(abs(percent) <= 100 for percent in VOLUME.parse(text)[2:])
    with contextlib.suppress(InvalidValue):
        assert abs(values.parse_temperature_step(text) or 0) <= 24_000
    with contextlib.suppress(InvalidValue):
        assert 0 <= inputs.code_of(text, NAMED) <= 255
