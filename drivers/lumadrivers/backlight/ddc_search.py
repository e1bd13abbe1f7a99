"""DDC/CI on a bus that the kernel does not vouch for. The EDID on the bus is checked before each use."""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from lumadrivers import edid
from lumadrivers.backlight import Awake, Backlight, Reading, Tuning, require_awake, tuned
from lumadrivers.backlight.ddc_channel import Channel
from lumadrivers.backlight.i2c import Bus
from lumadrivers.edid import BLOCK_BYTES
from lumadrivers.errors import Asleep, Busy, DriverError, NoAccess, NoAnswer, Unsupported
from lumadrivers.mccs.controls import OverDdc

_EDID_ADDRESS = 0x50
_EXTENSION_COUNT = 126


def read_edid(bus: Bus, extended: bool = False) -> bytes:
    """Read the base block from the monitor itself, and if `extended` also the first extension.

    One read can fail or be garbled on a sound bus, so there are two tries. No valid EDID gives no bytes.
    """
    for _ in range(2):
        try:
            with bus.exchange(_EDID_ADDRESS) as wire:
                wire.write(b"\0")
                data = wire.read(BLOCK_BYTES)
                if not edid.parse(data):
                    continue
                if extended and data[_EXTENSION_COUNT]:
                    wire.write(bytes((BLOCK_BYTES,)))
                    data += wire.read(BLOCK_BYTES)
                return data
        except NoAccess:
            raise
        except Busy:
            break
        except DriverError:
            continue  # most buses have nothing on them
    return b""


@dataclass(frozen=True)
class Route:
    backlight: Backlight
    witness: Bus | None = None  # where the EDID must match first; None if the kernel vouches for the route


class SearchedBacklight:
    """Takes the first route that answers, so a monitor that shows on two buses counts once.

    `twins` has the EDIDs of the monitors that share this one's maker, model and serial, in the order of
    their connectors. This monitor is the one at `place`. Equal twins take the buses in that order.
    """

    wears = True

    def __init__(
        self, connector: str, routes: Sequence[Route], twins: Sequence[bytes], place: int, awake: Awake
    ) -> None:
        self.device = f"{connector} via {' or '.join(route.backlight.device for route in routes)}"
        self._twins = [data[:BLOCK_BYTES] for data in twins]
        self._place = place
        self._edid = self._twins[place]
        self._routes = routes
        self._awake = awake
        self._found: Route | None = None

    @property
    def control(self) -> str:
        return self._found.backlight.control if self._found else "ddc"

    @property
    def found_device(self) -> str | None:
        return self._found.backlight.device if self._found else None

    def tuned(self, tuning: Tuning) -> "SearchedBacklight":
        twin = copy.copy(self)
        twin._routes = [replace(route, backlight=tuned(route.backlight, tuning)) for route in self._routes]
        twin._found = None
        return twin

    def read(self) -> Reading:
        require_awake(self._awake)
        known, self._found = self._found, None  # after any fault, the search starts over
        # Behind a dock, a bus can pass to another monitor: the EDID is compared before every use.
        if known and self._shows_our_edid(known):
            reading, self._found = known.backlight.read(), known
            return reading
        faults: list[DriverError] = []
        answered = 0
        for route, skip in self._candidates(faults):
            try:
                reading = route.backlight.read()
            except Asleep:
                raise
            except DriverError as error:
                faults.append(error)
                continue
            if answered == skip:
                self._found = route
                return reading
            answered += 1
        raise faults[0] if faults else NoAnswer("no I2C bus shows this monitor's EDID")

    def write(self, code: int) -> int:
        return self._still_ours().write(code)

    def channel(self) -> Channel:
        if not self._found:
            self.read()
        return _channel_of(self._still_ours())

    def _still_ours(self) -> Backlight:
        require_awake(self._awake)
        if not self._found or not self._shows_our_edid(self._found):
            raise NoAnswer("the monitor has left its I2C bus")
        return self._found.backlight

    def _shows_our_edid(self, route: Route) -> bool:
        return route.witness is None or edid.same_monitor(read_edid(route.witness), self._edid)

    def _candidates(self, faults: list[DriverError]) -> Iterator[tuple[Route, int]]:
        """Yield the routes to try, each with the number of answering routes that belong to earlier twins."""
        yield from ((route, 0) for route in self._routes if route.witness is None)
        shown = []
        for route in self._routes:
            try:
                if route.witness and edid.same_monitor(data := read_edid(route.witness), self._edid):
                    shown.append((route, data))
            except NoAccess as error:
                faults.append(error)
        twins, place, blocks = self._twins, self._place, {data for _, data in shown}
        if len(blocks) > 1 or len(shown) < len(twins):  # then other bytes, such as the date, tell them apart
            others = set(twins) - {self._edid}
            ours = {self._edid} if self._edid in blocks else blocks - others
            shown = [(route, data) for route, data in shown if data in ours]
            twins, place = [self._edid] * twins.count(self._edid), twins[:place].count(self._edid)
        if len(shown) == len(twins):
            yield shown[place][0], 0
        elif len(shown) > len(twins):
            yield from ((route, place) for route, _ in shown)
        elif shown:  # it could be a twin's, whose own bus is silent for now
            faults.append(NoAnswer("equal monitors show on too few I2C buses", "name the bus in the config"))


class ScreenedBacklight:
    """For a bus that the config names. `refusal` judges the EDID that is on the bus at each use."""

    wears = True

    def __init__(
        self, backlight: Backlight, bus: Bus, refusal: Callable[[bytes], str | None], awake: Awake
    ) -> None:
        self.control, self.device = backlight.control, backlight.device
        self._backlight = backlight
        self._bus = bus
        self._refusal = refusal
        self._awake = awake

    def tuned(self, tuning: Tuning) -> "ScreenedBacklight":
        return ScreenedBacklight(tuned(self._backlight, tuning), self._bus, self._refusal, self._awake)

    def read(self) -> Reading:
        return self._screened().read()

    def write(self, code: int) -> int:
        return self._screened().write(code)

    def channel(self) -> Channel:
        return _channel_of(self._screened())

    def _screened(self) -> Backlight:
        require_awake(self._awake)
        if not (data := read_edid(self._bus, extended=True)):
            raise NoAnswer(f"the config names {self._bus.device}, but no monitor's EDID is on that bus")
        if refusal := self._refusal(data):
            raise Unsupported(f"the config names {self._bus.device}, but {refusal}")
        return self._backlight


def _channel_of(backlight: Backlight) -> Channel:
    if not isinstance(backlight, OverDdc):
        raise Unsupported("the kernel's ddcci driver owns the monitor")
    return backlight.channel()
