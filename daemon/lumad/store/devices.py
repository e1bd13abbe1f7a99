"""Which device each name in the config has led to, so that it is found again under another number."""

from dataclasses import dataclass

from lumad.store.files import StateFile
from lumadrivers.sensors import places

ROOM_SENSOR = "/sensor"  # a key. After a display's id, it is the key of the sensor on that backlight


@dataclass(frozen=True)
class NamedDevice:
    name: str  # as the config has it
    place: str

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and isinstance(self.place, str)):
            raise ValueError("a device's name is not a text")


def place_meant(record: NamedDevice | None, name: str) -> str:
    return record.place if record and record.name == name else ""


def remember(file: StateFile[NamedDevice], key: str, name: str, place: str) -> None:
    """The first place counts, for as long as the config has that name."""
    if not place_meant(file.records.get(key), name):
        file.records.pop(key, None)
        if place:
            file.records[key] = NamedDevice(name, place)
        file.save()


def sensor_path(file: StateFile[NamedDevice], key: str, name: str) -> str:
    path = places.present_path(name, place_meant(file.records.get(key), name))
    remember(file, key, name, places.place_of(path))
    return path
