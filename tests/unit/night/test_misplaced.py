"""Places from an atlas, as they are and as people mistype them."""

import time
from pathlib import Path

import pytest

from lumactl.misplaced import misplaced
from lumad.config import place

pytestmark = pytest.mark.skipif(not Path("/usr/share/zoneinfo/zone.tab").exists(), reason="no tzdata")


@pytest.fixture
def fix(monkeypatch):
    def under(zone, location):
        monkeypatch.setenv("TZ", zone)
        return (found := misplaced(location)) and found.fix

    yield under
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("zone", "location", "words"),
    [
        ("America/New_York", (40.7, 74.0), "longitude's sign"),
        ("America/Los_Angeles", (47.6, 122.3), "longitude's sign"),  # Seattle
        ("Europe/Lisbon", (38.7, 9.1), "longitude's sign"),
        ("Australia/Sydney", (33.9, 151.2), "latitude's sign"),
        ("America/Sao_Paulo", (22.9, 43.2), "both signs"),  # Rio
        ("Europe/Berlin", (11.6, 48.1), "swapped"),  # Munich
        ("America/Chicago", (-87.6, 41.9), "swapped"),
        ("Asia/Kolkata", (72.9, 19.1), "swapped"),  # Mumbai
        ("Asia/Tokyo", (52.5, 13.4), "remove it"),  # Berlin, after a move
        ("XYZ5", (40.7, 74.0), "remove it"),
    ],
)
def test_a_mistyped_place_is_told_with_its_mistake(fix, zone, location, words):
    assert words in fix(zone, location)


@pytest.mark.parametrize(
    ("zone", "location"),
    [
        ("Asia/Shanghai", (39.5, 76.0)),  # Kashgar
        ("Asia/Shanghai", (39.7, 73.9)),  # Irkeshtam
        ("Asia/Urumqi", (39.5, 76.0)),
        ("Europe/Madrid", (42.9, -9.3)),  # Finisterre
        ("Europe/Madrid", (39.9, 4.3)),  # Mahón
        ("Europe/Madrid", (28.1, -15.4)),  # Las Palmas
        ("Europe/Oslo", (70.4, 31.1)),  # Vardø
        ("America/Bogota", (-4.2, -69.9)),  # Leticia
        ("Asia/Jakarta", (5.5, 95.3)),  # Banda Aceh
        ("Pacific/Fiji", (-16.8, -179.9)),  # Taveuni
        ("UTC", (37.8, -122.4)),
    ],
)
def test_a_true_place_far_from_its_zones_city_is_left_alone(fix, zone, location):
    assert fix(zone, location) is None


def test_no_city_is_misplaced_in_its_own_zone(fix):
    assert [each.zone for each in place.cities() if fix(each.zone, each.degrees)] == []
