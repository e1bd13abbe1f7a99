"""Finds a light sensor that the user could have lumad follow."""

import contextlib
from collections.abc import Iterable

from jeepney import DBusAddress

from lumactl.client import Status
from lumad.automation.precedence import AMBIENT
from lumad.config.automation import AutomationConfig
from lumad.settings import CEILING
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import SYSTEM
from lumadrivers.sensors.ambient import PROXY, has_live_sensor

_PROXY = DBusAddress("/net/hadess/SensorProxy", PROXY, PROXY)


def unused_sensor(config: AutomationConfig, displays: Iterable[Status]) -> str:
    """Return the config's lines that would put a real sensor to use, or "" if there is nothing to offer.

    A camera is never offered. This may block for a moment, and claims no sensor.
    """
    if config.ambient:
        lines = '[ambient]\nsensor = "auto"  # in place of the camera' * config.ambient.is_camera
    else:
        by_desktop = any(each["set_by"].get(CEILING.key) == AMBIENT for each in displays)
        lines = "" if by_desktop or config.refuses_ambient else "[ambient]"
    return lines if lines and _has_sensor() else ""


def _has_sensor() -> bool:
    """The proxy takes a dead sensor too, so it is asked only about those that the kernel does not list."""
    if (live := has_live_sensor()) is not None:
        return live
    with contextlib.closing(BlockingConnection(SYSTEM)) as bus:
        return bus.get(_PROXY, "HasAmbientLight") is True
