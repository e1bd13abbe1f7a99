"""Which buses may lead to a connector's monitor."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lumadrivers import edid, known_models
from lumadrivers.backlight import Awake, Backlight, safety
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.backlight.ddc_search import Route, ScreenedBacklight, SearchedBacklight
from lumadrivers.backlight.i2c import I2cNode
from lumadrivers.backlight.sysfs import DdcciBacklight
from lumadrivers.errors import Unsupported
from lumadrivers.monitors.connectors import HEADSET, Connector, I2cBus


@dataclass(frozen=True)
class DdcRoutes:
    """The methods that give a backlight raise Unsupported where DDC/CI must not or cannot be tried."""

    connectors: Sequence[Connector]
    buses: Sequence[I2cBus]
    class_devices: Sequence[Path]

    def buses_for(self, connector: Connector) -> list[I2cBus]:
        """Its own buses. With none, as behind MST, the free MST buses and then the card's other free ones."""
        if connector.buses:
            return [bus for path in connector.buses for bus in self.buses if bus.path == path]
        claimed = {path for other in self.connectors for path in other.buses}
        free = [bus for bus in self.buses if bus.safe and bus.path not in claimed]
        mst = [bus for bus in free if bus.adapter.name == safety.MST_NAME]
        return mst + [bus for bus in free if bus not in mst and connector.card and bus.card == connector.card]

    def guessed(self, connector: Connector, awake: Awake) -> Backlight:
        if refusal := refusal_of(connector):
            raise Unsupported(refusal)
        if not (buses := self.buses_for(connector)):
            raise Unsupported("the graphics driver has no free I2C bus for this connector")
        routes, faults = [], []
        for bus in buses:
            try:
                routes.append(self._route(bus, _vouches(connector, bus), awake))
            except Unsupported as error:
                faults.append(error)
        if not routes:
            raise faults[0]
        if len(routes) == 1 and routes[0].witness is None:
            return routes[0].backlight
        peers = [connector] if connector.buses else [each for each in self.connectors if not each.buses]
        twins = [each for each in peers if edid.same_monitor(each.data, connector.data)]
        edids = [each.data for each in twins]
        return SearchedBacklight(connector.name, routes, edids, twins.index(connector), awake)

    def named(self, connector: Connector, bus: I2cBus, awake: Awake) -> Backlight:
        """The lists apply to the display's own monitor, and to whichever monitor is on the bus."""
        owners = [each for each in self.connectors if bus.path in each.buses]
        for each in [*owners, connector] if connector.edid else owners:
            if refusal := refusal_of(each):
                raise Unsupported(refusal)
        route = self._route(bus, any(_vouches(each, bus) for each in owners), awake)
        if route.witness is None:
            return route.backlight
        return ScreenedBacklight(route.backlight, route.witness, self._refusal_on_wire, awake)

    def _refusal_on_wire(self, data: bytes) -> str | None:
        same = (refusal_of(each) for each in self.connectors if edid.same_monitor(each.data, data))
        return next(filter(None, same), None) or safety.ddc_refusal("", edid.parse(data))

    def _route(self, bus: I2cBus, vouched: bool, awake: Awake) -> Route:
        if not bus.safe:
            raise Unsupported(f"{bus.path.name} is not a display bus, so it is left alone")
        node = I2cNode(bus.node) if bus.node else None
        # Where the ddcci kernel driver has taken the monitor, the way to it is that driver's backlight.
        taken = next((path for path in self.class_devices if path.name == bus.ddcci_name), None)
        if taken and (vouched or node):
            return Route(DdcciBacklight(taken, awake), None if vouched else node)
        if node is None:
            raise Unsupported(f"there is no /dev/{bus.path.name}", "run `sudo modprobe i2c-dev`")
        return Route(DdcBacklight(node, awake), None if vouched else node)


def refusal_of(connector: Connector) -> str | None:
    if connector.touch_bar:
        return "a Touch Bar has no DDC/CI"
    if connector.hidden == HEADSET:
        return known_models.Harm.HEADSET.value
    return safety.ddc_refusal(connector.name, connector.edid)


def _vouches(connector: Connector, bus: I2cBus) -> bool:
    return connector.path is not None and connector.buses[:1] == (bus.path,)
