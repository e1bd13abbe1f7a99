"""Whether a sensor is built in, so that a laptop's lid covers it. One in the base is covered too."""

import os
import re
from pathlib import Path

from lumadrivers.sensors.ambient import channels
from lumadrivers.sysfs import text

_CAMERAS = Path("/sys/class/video4linux")
_USB_DEVICE = re.compile(r"\d+-\d+(\.\d+)*")


def covers_file(path: Path) -> bool:
    """A pipe, a port and a file that is not the kernel's are taken for a meter on the desk."""
    return "/sys/devices/" in str(_real(path)) and _is_built_in(path) is True


def covers_sensors() -> bool:
    """iio-sensor-proxy does not say which sensor it reads, so it may be any."""
    found = channels()
    return not found or any(_is_built_in(each) for each in found)


def uncovered_sensor() -> Path | None:
    return next((each for each in channels() if not _is_built_in(each)), None)


def covers_camera(named: str) -> bool:
    """With no name, it may be any camera. Where the firmware is silent, it is the laptop's own."""
    nodes = [_CAMERAS / _real(Path(named)).name] if named else _CAMERAS.glob("video*")
    return any(_is_built_in(each) is not False for each in nodes if "virtual" not in _real(each).parts)


def _is_built_in(device: Path) -> bool | None:
    """Return None for a device that is right on a USB port of which the firmware says nothing.

    Only the machine's own port counts, as the hub in a monitor calls its devices fixed too.
    """
    parents = list(reversed(_real(device).parents))
    if any(text(each / "removable") == "removable" for each in parents):
        return False
    usb = [each for each in parents if _USB_DEVICE.fullmatch(each.name) and "/usb" in str(each)]
    if not usb or text(usb[0] / "removable") == "fixed":
        return True
    return False if len(usb) > 1 else None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # Path's own raises for a loop of links
