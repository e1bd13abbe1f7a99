"""Expected times come from astral, and from the sunrise equation, worked here on its own."""

import datetime
import math

import pytest
from astral import Observer, sun
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.automation.sun import event_s


@pytest.mark.parametrize(
    ("latitude", "longitude"), [(51.5, -0.1), (-33.9, 151.2), (21.3, -157.9), (1.9, -179.9)]
)
@pytest.mark.parametrize(("month", "declination", "lead_minutes"), [(6, 23.44, -1.8), (12, -23.44, 2.0)])
def test_at_the_solstices(latitude, longitude, month, declination, lead_minutes):
    day = datetime.date(2026, month, 21)
    phi, delta, horizon = map(math.radians, (latitude, declination, -0.833))
    cosine = (math.sin(horizon) - math.sin(phi) * math.sin(delta)) / (math.cos(phi) * math.cos(delta))
    half_s = math.degrees(math.acos(cosine)) * 240
    noon_s = datetime.datetime(2026, month, 21, 12, tzinfo=datetime.UTC).timestamp()
    noon_s -= longitude * 240 + lead_minutes * 60
    found = [event_s(rising, day, latitude, longitude) for rising in (True, False)]
    assert found == approx([noon_s - half_s, noon_s + half_s], abs=60)


@pytest.mark.parametrize("latitude", [78.2, 90])
def test_a_polar_day_has_no_sunset_and_a_polar_night_no_sunrise(latitude):
    for month, rising in ((6, True), (12, False)):
        day = datetime.date(2026, month, 21)
        assert event_s(rising, day, latitude, 15.6)
        assert event_s(not rising, day, latitude, 15.6) is None


@given(
    st.booleans(),
    st.dates(datetime.date(2000, 1, 1), datetime.date(2100, 1, 1)),
    st.floats(-65, 65),
    st.floats(-180, 180),
)
def test_astral_finds_the_suns_rim_on_the_horizon(rising, day, latitude, longitude):
    def elevation(at_s):
        moment = datetime.datetime.fromtimestamp(at_s, datetime.UTC)
        return sun.elevation(Observer(latitude, longitude), moment, with_refraction=False)

    at_s = event_s(rising, day, latitude, longitude)
    assert elevation(at_s) == approx(-0.833, abs=0.03)
    assert (elevation(at_s + 600) > elevation(at_s)) == rising
    local_time = datetime.datetime.fromtimestamp(at_s + 240 * longitude, datetime.UTC)
    assert (local_time.date(), local_time.hour < 12) == (day, rising)
