"""Finds a sensor again that the kernel has given another number, by where it is wired."""

import os
import re
from pathlib import Path

from lumadrivers import sysfs

# By what comes before a device's number: the folder that lists such devices.
_LISTS = {
    "iio:device": "/sys/bus/iio/devices",
    "hwmon": "/sys/class/hwmon",
    "video": "/sys/class/video4linux",
    "ttyUSB": "/sys/class/tty",
    "ttyACM": "/sys/class/tty",
}
_NUMBERED = re.compile(
    rf"/(dev|sys/[^\0]+)/(?P<stem>{'|'.join(_LISTS)})(?P<number>\d{{1,4}})(?P<file>/[^/\0]+)?"
)
# The numbers in a device's path that go by the order of a boot: its own, a bus's, and a HID device's.
_PASSING = re.compile(
    rf"(/(?:{'|'.join(_LISTS)}|i2c-|usb))\d+|(/)\d+(?=-\d)|(:[0-9A-F]{{4}}\.)[0-9A-F]{{4}}|(\.)\d+(?=\.auto)"
)


def place_of(path: str) -> str:
    """Empty if the path has no such number, or leads nowhere."""
    found = _NUMBERED.fullmatch(path)
    if not (found and os.access(path, os.F_OK)):
        return ""
    device = Path(_LISTS[found["stem"]], found["stem"] + found["number"])
    return _place(device) if device.exists() else ""


def present_path(path: str, place: str) -> str:
    """The path of the sensor at this place, or else the path as it is.

    With no place, a missing file is taken from the only device that has it. A camera or a port is never
    guessed so, as it could be one that the user has not allowed.
    """
    if not (found := _NUMBERED.fullmatch(path)):
        return path
    file = found["file"] or ""
    listed = Path(_LISTS[found["stem"]]).glob(f"{found['stem']}*")
    devices = [each for each in listed if os.access(f"{each}{file}", os.F_OK)]
    if place:
        devices = [each for each in devices if _place(each) == place]
    elif not file or os.access(path, os.F_OK):
        return path
    if len(devices) != 1 or place_of(path) == _place(devices[0]):
        return path
    return f"{devices[0]}{file}" if file else f"/dev/{devices[0].name}"


def _place(device: Path) -> str:
    """A camera has several nodes, each with an index, and a hub several sensors, each with a name."""
    wired = _PASSING.sub(lambda found: "".join(filter(None, found.groups())), str(device.resolve()))
    return " ".join(filter(None, (wired, sysfs.text(device / "name"), sysfs.text(device / "index"))))
