"""Where the user is, for the sun: the config's [location], or else the city of the time zone's own table."""

import contextlib
import functools
import os
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

LOCATION, TIME_ZONE, NOWHERE = "location", "time_zone", "none"

_LOCALTIME = Path("/etc/localtime")
_MOST_LINKS = 8
# zone.tab has a city in each country, where zone1970.tab has one for all countries whose clocks agree.
_TABLES = ("zone1970.tab", "zone.tab")
_ROW = re.compile(r"(?m)^[A-Z,]+\t([-+]\d{4}(?:\d\d)?)([-+]\d{5}(?:\d\d)?)\t(\S+)")
_LINK = re.compile(r"(?m)^L (\S+) (\S+)")
# Old names that the database links to a zone with the same clock, in quite another latitude.
_MISLEADING_LINKS = {
    "Iceland": "Atlantic/Reykjavik",
    "America/Coral_Harbour": "America/Atikokan",
    "Antarctica/South_Pole": "Antarctica/McMurdo",
}


class Place(NamedTuple):
    degrees: tuple[float, float]  # north and east
    source: str
    zone: str = ""


def find(location: tuple[float, float] | None) -> Place:
    """A zone with no city, such as UTC, gets the equator under its own noon: a day from about 6 to 18."""
    time.tzset()
    if location:
        return Place(location, LOCATION)
    folder, path = _zones_folder(), zone_file()
    names = tuple(_names(path, folder))
    place = _named(names, folder) if names else _copied(_bytes(path), folder)
    return place or Place((0.0, (180 - time.timezone / 240) % 360 - 180), NOWHERE)


def cities() -> list[Place]:
    """Return the city of each time zone."""
    return list(_cities(_zones_folder()).values())


def zone_file() -> Path:
    """The file that the C library reads. For a rule such as `JST-9` there is none at this path."""
    name = os.environ.get("TZ")
    return _LOCALTIME if name is None else _zones_folder() / (name.removeprefix(":") or "UTC")


def _zones_folder() -> Path:
    return Path(os.environ.get("TZDIR") or "/usr/share/zoneinfo")


def _names(path: Path, folder: Path) -> Iterator[str]:
    """The name at each link on the way to the file, as the first may be a city of its own."""
    inside = re.compile(rf"(?:{re.escape(str(folder))}|.*/zoneinfo[^/]*)/(?:posix/|right/)?(.+)")
    with contextlib.suppress(OSError):  # it is no link
        for _ in range(_MOST_LINKS):
            if found := inside.fullmatch(os.path.normpath(path)):
                yield found[1]
            path = path.parent / path.readlink()


@functools.lru_cache(maxsize=1)
def _named(names: tuple[str, ...], folder: Path) -> Place | None:
    cities = _cities(folder)
    for name in names:
        if place := cities.get(_MISLEADING_LINKS.get(name, name)):
            return place
    links = {old: new for new, old in _LINK.findall(_text(folder / "tzdata.zi"))}
    return next(filter(None, (cities.get(links.get(name, "")) for name in names)), None)


@functools.lru_cache(maxsize=1)
def _copied(data: bytes, folder: Path) -> Place | None:
    """A copy of a zone's file has no name. Debian notes one beside it, which may be out of date."""
    cities, noted = _cities(folder), _text(_LOCALTIME.with_name("timezone")).strip()
    same = (name for name in (noted, *cities) if name in cities and data and _bytes(folder / name) == data)
    return cities.get(next(same, ""))


def _cities(folder: Path) -> dict[str, Place]:
    return {
        zone: Place((_degrees(north, 2), _degrees(east, 3)), TIME_ZONE, zone)
        for table in _TABLES
        for north, east, zone in _ROW.findall(_text(folder / table))
    }


def _degrees(text: str, digits: int) -> float:
    """From ISO 6709: a sign, so many digits of degrees, two of minutes, and perhaps two of seconds."""
    degrees, rest = int(text[1 : 1 + digits]), text[1 + digits :]
    return (degrees + int(rest[:2]) / 60 + int(rest[2:] or 0) / 3600) * (-1 if text[0] == "-" else 1)


def _text(path: Path) -> str:
    return _bytes(path).decode(errors="replace")


def _bytes(path: Path) -> bytes:
    with contextlib.suppress(OSError):
        if path.is_file():
            return path.read_bytes()
    return b""
