"""Which buses may lead to a connector's monitor."""

from collections.abc import Sequence
from pathlib import Path

from lumadrivers.backlight import Awake, Backlight, safety
from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.backlight.ddc_search import Route, SearchedBacklight
from lumadrivers.backlight.i2c import I2cNode
from lumadrivers.backlight.sysfs import DdcciBacklight
from lumadrivers.edid import BLOCK_BYTES
from lumadrivers.errors import Unsupported
from lumadrivers.monitors.connectors import Connector, I2cBus

_DISPLAYLINK = "DisplayLink I2C Adapter"


def ddc_backlight(
    connector: Connector,
    connectors: Sequence[Connector],
    buses: Sequence[I2cBus],
    class_devices: Sequence[Path],
    awake: Awake,
) -> Backlight:
    """Raises Unsupported, with the reason, where DDC/CI must not or cannot be tried."""
    if refusal := safety.ddc_refusal(connector.name, connector.edid):
        raise Unsupported(refusal)
    named = [bus for path in connector.buses for bus in buses if bus.path == path]
    candidates = [bus for bus in named or _unnamed(connector, connectors, buses) if bus.safe]
    if named and not candidates:
        kind = "a DisplayLink bus" if named[0].adapter.name == _DISPLAYLINK else "not a display bus"
        raise Unsupported(f"{named[0].path.name} is {kind}, so it is left alone")
    if not candidates:
        raise Unsupported("the graphics driver has no I2C bus for this connector")
    routes = []
    for bus in candidates:
        node = I2cNode(bus.node) if bus.node else None
        vouched = bool(named) and bus is named[0]
        # Where the ddcci kernel driver has taken the monitor, the way to it is that driver's backlight.
        taken = next((path for path in class_devices if path.name == f"ddcci{bus.number}"), None)
        if taken and (vouched or node):
            routes.append(Route(DdcciBacklight(taken, awake), None if vouched else node))
        elif node:
            routes.append(Route(DdcBacklight(node, awake), None if vouched else node))
    if not routes:
        raise Unsupported(f"there is no /dev/{candidates[0].path.name}: run `sudo modprobe i2c-dev`")
    if len(routes) == 1 and routes[0].witness is None:
        return routes[0].backlight
    earlier = connectors[: connectors.index(connector)]
    twins = sum(
        not other.buses and other.data[:BLOCK_BYTES] == connector.data[:BLOCK_BYTES] for other in earlier
    )
    return SearchedBacklight(connector.name, connector.data, routes, 0 if named else twins, awake)


def _unnamed(connector: Connector, connectors: Sequence[Connector], buses: Sequence[I2cBus]) -> list[I2cBus]:
    """For MST and nvidia: the MST buses, then the card's others, less those of other monitors."""
    claimed = {path for other in connectors for path in other.buses}
    free = [bus for bus in buses if bus.path not in claimed]
    mst = [bus for bus in free if bus.adapter.name == safety.MST_NAME]
    return mst + [bus for bus in free if bus not in mst and connector.card and bus.card == connector.card]
