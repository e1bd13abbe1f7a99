"""The kernel's ambient light sensors: those of the IIO subsystem, and a Mac's applesmc."""

import errno
from collections import defaultdict
from pathlib import Path

from lumadrivers.errors import NoAnswer, Unsupported
from lumadrivers.sensors.file import read_number
from lumadrivers.sysfs import text

PROXY = "net.hadess.SensorProxy"
LUX_PER_PERCENT = 10  # for a sensor that counts in its vendor's percent

_IIO, _PLATFORM = Path("/sys/bus/iio/devices"), Path("/sys/devices/platform")
# The best first. Intensity has no unit, and is taken for lux, as iio-sensor-proxy does. Infrared is left out.
_CHANNELS = (
    "in_illuminance*_input",
    "in_illuminance*_raw",
    *(f"in_intensity*_{band}_raw" for band in ("both", "clear", "green")),
    "in_intensity_raw",
    "in_intensity0_raw",
)
_APPLESMC_FULL = 255


class LightSensors:
    """Reads every sensor, and believes the one that has shown the most life. `path` names the only one.

    Many a firmware declares an `acpi-als` that is wired to nothing, and gives one value for ever.
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._seen: defaultdict[Path, set[float]] = defaultdict(set)  # the first two different readings

    def read_lux(self) -> float:
        """Blocks. Raises DriverError."""
        readings = {path: self._try(path) for path in ([self._path] if self._path else channels())}
        if not readings:
            raise Unsupported("neither iio-sensor-proxy nor IIO has a light sensor")

        def life(path: Path) -> tuple[bool, ...]:
            seen, answers = self._seen[path], not isinstance(readings[path], NoAnswer)
            return len(seen) > 1, any(seen), answers, text(path.with_name("name")) != "acpi-als"

        if isinstance(best := readings[max(readings, key=life)], NoAnswer):
            raise best
        return best

    def _try(self, path: Path) -> float | NoAnswer:
        try:
            lux = max(_lux(path), 0.0)
        except NoAnswer as error:
            return error
        if len(self._seen[path]) < 2:
            self._seen[path].add(lux)
        return lux


def has_live_sensor() -> bool | None:
    """Return None where the kernel lists no sensor. An `acpi-als` counts only if it shows some light."""

    def is_live(path: Path) -> bool:
        try:
            return _lux(path) > 0 or text(path.with_name("name")) != "acpi-als"
        except NoAnswer as error:  # while iio-sensor-proxy reads its buffer, its files are busy
            return isinstance(error.__cause__, OSError) and error.__cause__.errno == errno.EBUSY

    return any(map(is_live, found)) if (found := channels()) else None


def channels() -> list[Path]:
    """Return each sensor's best channel, and the sensors with the better channels first."""
    best: dict[Path, Path] = {}
    for pattern in _CHANNELS:
        for path in sorted(_IIO.glob(f"*/{pattern}")):
            if "_ir_" not in path.name:
                best.setdefault(path.parent, path)
    return [*best.values(), *sorted(_PLATFORM.glob("applesmc*/light"))]


def _lux(path: Path) -> float:
    value = read_number(path)
    if path.match("applesmc*/light"):
        return value / _APPLESMC_FULL * 100 * LUX_PER_PERCENT
    if not path.name.endswith("_raw"):
        return value

    def attribute(kind: str) -> float:
        """A channel has its own, or shares one with all of its type."""
        own, shared = path.name.removesuffix("_raw"), "_".join(path.name.split("_")[:2]).rstrip("0123456789")
        files = (path.with_name(f"{stem}_{kind}") for stem in (own, shared))
        return next((read_number(file) for file in files if file.exists()), 0.0)

    return (value + attribute("offset")) * (attribute("scale") or 1.0)
