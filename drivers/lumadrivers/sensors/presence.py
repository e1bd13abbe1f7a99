"""Finds out whether the machine has a sensor for the room's light, and claims none."""

import contextlib

from jeepney import DBusAddress

from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import SYSTEM
from lumadrivers.sensors.ambient import PROXY, has_live_sensor

_PROXY = DBusAddress("/net/hadess/SensorProxy", PROXY, PROXY)


def has_sensor() -> bool:
    """Blocks. The proxy takes a dead sensor too, so it is asked only if the kernel lists none."""
    if (live := has_live_sensor()) is not None:
        return live
    with contextlib.closing(BlockingConnection(SYSTEM)) as bus:
        return bus.get(_PROXY, "HasAmbientLight") is True
