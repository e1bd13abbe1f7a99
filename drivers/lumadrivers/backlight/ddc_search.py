"""DDC/CI for a monitor whose bus the kernel does not name for certain: found by its EDID."""

from collections.abc import Sequence
from dataclasses import dataclass

from lumadrivers.backlight import Awake, Backlight, Reading, require_awake
from lumadrivers.backlight.i2c import Bus
from lumadrivers.edid import BLOCK_BYTES
from lumadrivers.errors import Asleep, DriverError, NoAccess, NoAnswer

_EDID_ADDRESS = 0x50


def read_edid(bus: Bus) -> bytes:
    """The base block, from the monitor itself."""
    with bus.exchange(_EDID_ADDRESS) as wire:
        wire.write(b"\0")
        return wire.read(BLOCK_BYTES)


@dataclass(frozen=True)
class Route:
    backlight: Backlight
    witness: Bus | None = None  # where the EDID must match first; None if the kernel vouches for the route


class SearchedBacklight:
    """Takes the first route that answers, so a monitor that shows on two buses counts once.

    Equal EDIDs cannot be told apart on the wire: the nth such monitor skips n routes that answer.
    """

    wears = True

    def __init__(self, connector: str, edid: bytes, routes: Sequence[Route], skip: int, awake: Awake) -> None:
        self.device = f"{connector} via {' or '.join(route.backlight.device for route in routes)}"
        self._edid = edid[:BLOCK_BYTES]
        self._routes = routes
        self._skip = skip
        self._awake = awake
        self._found: Route | None = None

    @property
    def control(self) -> str:
        return self._found.backlight.control if self._found else "ddc"

    def read(self) -> Reading:
        require_awake(self._awake)
        known, self._found = self._found, None  # after any fault, the search starts over
        # Behind a dock, a bus can pass to another monitor: the EDID is compared before every use.
        if known and self._shows_our_edid(known):
            reading, self._found = known.backlight.read(), known
            return reading
        faults: list[DriverError] = []
        skip = self._skip
        for route in self._routes:
            try:
                if self._shows_our_edid(route):
                    reading = route.backlight.read()
                    if not skip or not route.witness:
                        self._found = route
                        return reading
                    skip -= 1
            except Asleep:
                raise
            except DriverError as error:
                faults.append(error)
        raise faults[0] if faults else NoAnswer("no I2C bus shows this monitor's EDID")

    def write(self, code: int) -> int:
        require_awake(self._awake)
        if not self._found or not self._shows_our_edid(self._found):
            raise NoAnswer("the monitor has left its I2C bus")
        return self._found.backlight.write(code)

    def _shows_our_edid(self, route: Route) -> bool:
        try:
            return route.witness is None or read_edid(route.witness) == self._edid
        except NoAccess:
            raise
        except DriverError:
            return False  # most buses have nothing on them
