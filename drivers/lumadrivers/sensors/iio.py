"""An ambient light sensor of the kernel's IIO subsystem."""

from pathlib import Path

from lumadrivers.errors import Unsupported
from lumadrivers.sensors.file import read_number

_DEVICES = Path("/sys/bus/iio/devices")
_ATTRIBUTES = ("in_illuminance_input", "in_illuminance0_input", "in_illuminance_raw", "in_illuminance0_raw")


def read_lux(path: Path | None) -> float:
    """From this file, or from the first sensor that there is."""
    path = path or next((each for name in _ATTRIBUTES for each in sorted(_DEVICES.glob(f"*/{name}"))), None)
    if path is None:
        raise Unsupported("neither iio-sensor-proxy nor IIO has a light sensor")
    value = read_number(path)
    if not path.name.endswith("_raw"):
        return value

    def attribute(kind: str) -> float:
        other = path.with_name(path.name.removesuffix("raw") + kind)
        return read_number(other) if other.exists() else 0.0

    return (value + attribute("offset")) * (attribute("scale") or 1.0)
