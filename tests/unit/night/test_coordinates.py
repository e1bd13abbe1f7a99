"""A latitude and a longitude as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumactl.commands.doctor.harmless import Sieve
from lumad.config.coordinates import LATITUDE, LONGITUDE
from lumad.values import InvalidValue, parse_night


@pytest.mark.parametrize(
    ("axis", "written", "degrees"),
    [
        *(
            (LATITUDE, each, 52.5)
            for each in (52.5, "52.5 N", "52,500", "+52.5", "n 52.5", "52.5\xa0° North")
        ),
        *(
            (LATITUDE, each, 52.5)
            for each in ("52°30'N", "52º 30\u2019", "52 30 N", "52:30", "52.5 degrees north")
        ),
        *(
            (LATITUDE, each, -33.9)
            for each in ("33.9S", "\u221233,9", "-33.9 S", "S33°54\u203200\u2033", "33° 54' 0'' s")
        ),
        *((LONGITUDE, each, -0.1) for each in ("-0.1", "\u2013 0,1", ".1W", "-0°6'", "0°06'00.0\"W")),
        (LONGITUDE, "13,4 E", 13.4),
        (LONGITUDE, "180 W", -180),
    ],
)
def test_spellings(axis, written, degrees):
    assert axis.parse(written) == approx(degrees)


@pytest.mark.parametrize(
    "written",
    [
        *("", "N", "91 N", "90°1'N", "52°60'N", "-52 N", "+52 S", "N 52 S", "52.5 13.4", "52 13", "52, 13"),
        *("52.5 N 13.4 E", "5230", "52.5.1", "nan", "²", "9" * 10_000, True, float("nan"), [52], 10**400),
    ],
    ids=lambda each: str(each)[:14],
)
def test_what_is_no_latitude_is_refused(written):
    with pytest.raises(InvalidValue, match="is not a number from -90 to 90"):
        LATITUDE.parse(written)


def test_the_two_are_not_mixed_up():
    with pytest.raises(InvalidValue, match='"13 E" is a longitude, as a latitude has N or S'):
        LATITUDE.parse("13 E")
    with pytest.raises(InvalidValue, match="is a latitude, as a longitude has E or W"):
        LONGITUDE.parse("52,5 north")


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59), st.booleans(), st.sampled_from(["", " "]))
def test_degrees_minutes_and_seconds_are_the_decimal(degrees, minutes, seconds, west, gap):
    size, side = degrees + minutes / 60 + seconds / 3600, "EW"[west]
    for parts in (
        (f"{degrees}°", f"{minutes}'", f'{seconds}"', side),
        (side.lower(), f"{degrees}°", f"{minutes + seconds / 60:.6f}"),
        ("\u2212" * west, f"{size:.7f}".replace(".", ",")),
    ):
        assert LONGITUDE.parse(gap.join(parts)) == approx(-size if west else size, abs=1e-6)


@given(st.text() | st.text("0123456789.,°'\": -+NSEW\n", max_size=16))
def test_any_text_gives_a_value_in_range_or_one_line(text):
    for parse, most in ((LATITUDE.parse, 90), (lambda value: parse_night(value)[1] or 0, 6500)):
        try:
            assert abs(parse(text)) <= most
        except InvalidValue as error:
            assert str(error).isprintable()


@pytest.mark.parametrize("written", ["48°17'23\" E", '48° 17" 23 "x', "48.1723 N, 17.23 E"])
def test_a_refusal_gives_no_figure_to_a_bug_report(written):
    with pytest.raises(InvalidValue) as refusal:
        LATITUDE.parse(written)
    told = Sieve([]).text(str(refusal.value))
    assert [each for each in ("48", "17", "23") if each in told] == []
