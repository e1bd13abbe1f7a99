import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumad import values
from lumad.settings import MODE
from lumad.values import CeilingChange, InvalidValue

PARSERS = [values.parse_ceiling, values.parse_temperature, values.parse_duration_s, MODE.parse]


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        *(
            (values.parse_ceiling, text, CeilingChange(300))
            for text in ("300", "300nits", " 300 cd/m² ", "300.0")
        ),
        (values.parse_ceiling, "80,5", CeilingChange(80.5)),
        (values.parse_ceiling, "-20", CeilingChange(-20, relative=True)),
        (values.parse_ceiling, "+10%", CeilingChange(10, relative=True, percent=True)),
        (values.parse_ceiling, "60 %", CeilingChange(60, percent=True)),
        *((values.parse_temperature, text, 5000) for text in ("5000", "5000K", "5000 k")),
        (values.parse_temperature, "Native", 0),
        (values.parse_duration_s, "30m", 1800),
        (values.parse_duration_s, "1h 30min", 5400),
        (values.parse_duration_s, "5", 300),
        (MODE.parse, "Zones", "zones"),
    ],
)
def test_what_people_type_is_read(parse, text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize(
    "text", ["0", "1.9", "nan", "inf", "1e9", "10001", "1,000", "", "101%", "--5", "high"]
)
def test_a_bad_ceiling_is_refused_with_the_choices(text):
    with pytest.raises(InvalidValue, match="2 to 10000"):
        values.parse_ceiling(text)


@pytest.mark.parametrize("parse", PARSERS)
@given(st.one_of(st.text(), st.text("0123456789+-.,% kmhs\n")))
def test_any_text_is_read_or_refused_in_one_short_line(parse, text):
    try:
        assert parse(text) is not None
    except InvalidValue as error:
        assert str(error).isprintable()
        assert len(str(error)) < 300


@given(st.integers(200, 1_000_000))
def test_a_written_ceiling_reads_back(hundredths):
    assert values.parse_ceiling(f"{hundredths / 100}nits") == CeilingChange(hundredths / 100)
