"""Finds a light sensor that the user could have lumad follow."""

from collections.abc import Iterable

from lumactl.client import Status
from lumad.automation.precedence import AMBIENT
from lumad.config.automation import AutomationConfig
from lumad.settings import CEILING
from lumadrivers.sensors.presence import has_sensor


def unused_sensor(config: AutomationConfig, displays: Iterable[Status]) -> str:
    """Return the config's lines that would put a real sensor to use, or "" if there is nothing to offer.

    A camera is never offered. This may block for a moment, and claims no sensor.
    """
    if config.ambient:
        lines = '[ambient]\nsensor = "auto"  # in place of the camera' * config.ambient.is_camera
    else:
        by_desktop = any(each["set_by"].get(CEILING.key) == AMBIENT for each in displays)
        lines = "" if by_desktop or config.refuses_ambient else "[ambient]"
    return lines if lines and has_sensor() else ""
