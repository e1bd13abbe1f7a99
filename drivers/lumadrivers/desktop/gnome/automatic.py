"""GNOME's automatic brightness: whether it is at work, and the room's light meanwhile."""

import asyncio
import contextlib
import math
from collections.abc import Callable

from jeepney import DBusAddress

from lumadrivers.bus.link import BusLink
from lumadrivers.bus.system import PropertyWatcher
from lumadrivers.desktop.gnome import settings
from lumadrivers.errors import DriverError
from lumadrivers.login import LoginWatcher
from lumadrivers.sensors import lid

SENSOR_NAME = "net.hadess.SensorProxy"
TURN_OFF = f"gsettings set {settings.POWER_SCHEMA} ambient-enabled false"

_SENSOR = DBusAddress("/net/hadess/SensorProxy", SENSOR_NAME, SENSOR_NAME)
_FULL_TARGET_LUX = 450.0  # so that its usual target stands for an office


async def is_at_work(system: BusLink) -> bool:
    """The setting is on by default, and acts only where there is a sensor."""
    with contextlib.suppress(DriverError):
        if (await system.properties(_SENSOR)).get("HasAmbientLight") is True:
            return await asyncio.to_thread(settings.get, settings.POWER_SCHEMA, "ambient-enabled") == "true"
    return False


class Room:
    """The room's light, for as long as GNOME's automatic brightness is on.

    It comes from the sensor itself. gsd-power's target is cut off at one and a half times the light at login,
    and drifts back to two thirds after each key and each dimming. It stands in only where no sensor answers.
    """

    def __init__(self, on_change: Callable[[], None]) -> None:
        self.target = -1.0  # gsd-power's, which is negative while it has none
        self._on_change = on_change
        self._sensed_lux: float | None = None
        self._sensor: PropertyWatcher | None = None
        self._login: LoginWatcher | None = None
        self.covered = False  # by the lid

    @property
    def lux(self) -> float | None:
        if self._login and not self._login.known.is_set():  # the lid may be shut
            return None
        if self._sensed_lux is None and self.target >= 0:
            return self.target * _FULL_TARGET_LUX
        return self._sensed_lux

    def watch(self, on: bool, awake: bool) -> None:
        """The sensor rests while the screens are off, and its last reading holds."""
        if on and awake:
            self._sensor = self._sensor or PropertyWatcher(SENSOR_NAME, self._on_sensor, "ClaimLight")
        elif self._sensor:
            self._sensor.close()
            self._sensor = None
        if on and not self._login:
            self._login = LoginWatcher(self._on_login)
            self._first_login = asyncio.create_task(self._await_login(self._login))
        elif self._login and not on:
            self._first_login.cancel()
            self._login.close()
            self._login, self._sensed_lux, self.covered = None, None, False

    async def _await_login(self, login: LoginWatcher) -> None:
        await login.known.wait()
        self._on_login()

    def _on_login(self) -> None:
        self.covered = bool(self._login and self._login.state.lid_closed and lid.covers_sensors())
        self._on_change()

    def _on_sensor(self, properties: dict[str, object] | None) -> None:
        """Take the sensor's properties. The sensor says 0 until it has a reading."""
        lux = (properties or {}).get("LightLevel")
        if isinstance(lux, float) and 0 <= lux < math.inf and (lux or self._sensed_lux is not None):
            self._sensed_lux = lux
            self._on_change()
