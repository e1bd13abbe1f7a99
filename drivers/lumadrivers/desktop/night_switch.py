"""Whether Night Light is switched on in the settings of GNOME, Cinnamon or Plasma, by day too."""

import asyncio
import contextlib
from typing import Any

from lumadrivers.bus.link import BusLink
from lumadrivers.desktop.gnome import settings
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.desktop.layer import Below, Host, Layer
from lumadrivers.desktop.night_light import CINNAMON, GNOME, KWIN, OLD_KWIN
from lumadrivers.errors import DriverError

_KWINS = (KWIN.address, OLD_KWIN.address)
_SCHEMAS = {
    GNOME.address.bus_name: "org.gnome.settings-daemon.plugins.color",
    CINNAMON.address.bus_name: "org.cinnamon.settings-daemon.plugins.color",
}


def fits(below: Below) -> bool:
    """Only the bus can tell whether such a desktop is there."""
    return True


def open_layer(host: Host, below: Below) -> Layer:
    return NightSwitch(host)


class NightSwitch(Layer):
    def __init__(self, host: Host) -> None:
        self._host = host
        self._on = False
        self._stale = host.service_bus is not None  # other programs have no use for the answer
        rules = *map(settings.change_rule, _SCHEMAS.values()), KWIN.rule, OLD_KWIN.rule
        self._bus = BusLink(host.bus_address, (KWIN_NAME, *_SCHEMAS), rules, self._on_signal)

    async def look(self) -> None:
        if self._stale:
            self._stale = False
            self._on = await self._is_on_in_plasma() or await self._is_on_in_settings()

    def night_light_on(self, below: bool) -> bool:
        return below or self._on

    def close(self) -> None:
        self._bus.close()

    async def _is_on_in_plasma(self) -> bool:
        if not await self._bus.owner_of(KWIN_NAME):
            return False
        for address in _KWINS:
            with contextlib.suppress(DriverError):
                if "enabled" in (found := await self._bus.properties(address)):
                    return found["enabled"] is True
        self._stale = True  # at login KWin has its name before its plugins
        return False

    async def _is_on_in_settings(self) -> bool:
        """The bus tells only whether it tints just now. The setting alone may be from another login."""
        for name, schema in _SCHEMAS.items():
            if await self._bus.owner_of(name):
                return await asyncio.to_thread(settings.get, schema, "night-light-enabled") == "true"
        return False

    def _on_signal(self, member: str, body: Any) -> None:
        if member != "PropertiesChanged" or "enabled" in body[1]:
            self._stale = True
            self._host.on_change()
