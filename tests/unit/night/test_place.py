"""The place by the machine's own time zone database. Expected places are the cities', from an atlas."""

import shutil
import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumad.config import place

ZONES = Path("/usr/share/zoneinfo")
OSLO, KOLKATA = (59.9, 10.75), (22.55, 88.35)

pytestmark = pytest.mark.skipif(not (ZONES / "zone.tab").exists(), reason="tzdata is not installed")


@pytest.fixture
def found(monkeypatch):
    def under(zone):
        monkeypatch.setenv("TZ", str(zone))
        return place.find(None)

    yield under
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("zone", "degrees"),
    [
        *(
            (each, OSLO)
            for each in ("Europe/Oslo", ":Europe/Oslo", "posix/Europe/Oslo", ZONES / "Europe/Oslo")
        ),
        ("Asia/Calcutta", KOLKATA),
        ("US/Eastern", (40.7, -74.0)),
        ("America/Sao_Paulo", (-23.55, -46.6)),
        ("Europe/London", (51.5, -0.13)),
        ("Iceland", (64.15, -21.9)),
    ],
)
def test_a_zone_gives_its_city(found, zone, degrees):
    assert found(zone)[:2] == (approx(degrees, abs=0.1), "time_zone")


@pytest.mark.parametrize(
    ("zone", "longitude"),
    [("UTC", 0), ("", 0), ("No/Such", 0), ("/dev/zero", 0), ("JST-9", 135), ("Etc/GMT-14", -150)],
)
def test_a_zone_with_no_city_gives_the_equator_under_its_noon(found, zone, longitude):
    assert found(zone) == ((0, longitude), "none", "")


def test_localtime_may_be_a_link_or_a_copy(found, tmp_path):
    (tmp_path / "link").symlink_to(ZONES / "Europe/Oslo")
    (tmp_path / "loop").symlink_to("loop")
    shutil.copy(ZONES / "Asia/Kolkata", tmp_path / "copy")
    zones = [found(f":{tmp_path}/{name}").zone for name in ("link", "copy", "loop")]
    assert zones == ["Europe/Oslo", "Asia/Kolkata", ""]


def test_a_city_that_links_to_another_keeps_its_place_and_an_old_name_needs_no_file(
    found, tmp_path, monkeypatch
):
    """As in the database's own default build, and in a Debian without tzdata-legacy."""
    for name in ("zone.tab", "zone1970.tab", "tzdata.zi"):
        shutil.copy(ZONES / name, tmp_path)
    (tmp_path / "Europe").mkdir()
    shutil.copy(ZONES / "Europe/Berlin", tmp_path / "Europe")
    (tmp_path / "Europe/Oslo").symlink_to("Berlin")
    monkeypatch.setenv("TZDIR", str(tmp_path))
    assert found("Europe/Oslo").degrees == approx(OSLO, abs=0.1)
    assert found("Asia/Calcutta").degrees == approx(KOLKATA, abs=0.1)


def test_the_configs_location_comes_first(found):
    found("Europe/Oslo")
    assert place.find(KOLKATA) == (KOLKATA, "location", "")


@given(zone=st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=300))
def test_any_zone_gives_a_place_on_earth(found, zone):
    latitude, longitude = found(zone).degrees
    assert abs(latitude) <= 90 and abs(longitude) <= 180
